from lawlermoore._lmcore.beam import Rules
from lawlermoore._lmcore.completion_bounds import PricedTable

class CompletionRules(Rules):
    def __init__(self, table: PricedTable, window: int) -> None: ...
