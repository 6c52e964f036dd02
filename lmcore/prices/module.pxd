include "prices/basis.pxd"
include "prices/path.pxd"
include "prices/market.pxd"
include "prices/due_prices.pxd"
