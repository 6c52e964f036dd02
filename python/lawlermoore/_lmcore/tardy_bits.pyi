import numpy as np
from numpy.typing import NDArray

from lawlermoore._lmcore.tardy_pool import Pool

def fullest(pool: Pool, reach: int) -> NDArray[np.int8]: ...
