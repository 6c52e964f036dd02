include "prices/due_prices.pxd"
