include "lateness/loads.pxd"
