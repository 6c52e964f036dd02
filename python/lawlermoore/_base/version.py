VERSION = "0.1.0"

# What a schedule file says it is; see _io/writing/formats.py.
SCHEDULE_FORMAT = "lawlermoore-schedule"
FORMAT_VERSION = 2  # the newest; it is written only where machines are busy or have speeds
