"""The largest sizes that are accepted. Time and memory are not limited here, but through each operation's cost."""

MAX_BODY_BYTES = 32 * 2**20
# Lists and objects in a JSON body, each of which takes twenty times its text once it is parsed, and their depth.
MAX_JSON_CONTAINERS = 1_000_000
MAX_JSON_DEPTH = 200
MAX_LAYERS = 1000
MAX_AXIS_LENGTH = 100_000
MAX_RESULT_VALUES = 1_000_000
MAX_MODELS = 100_000
# Numbers in one list of lists, such as a batch's resistivities.
MAX_LISTED_NUMBERS = 5_000_000
# Values in a result that has derivatives or many models, and the derivatives of one value.
MAX_BATCH_VALUES = 4_000_000
MAX_DERIVATIVES = 400
MAX_WIRE_POINTS = 200
# The panels of a wire, over all its receivers.
MAX_WIRE_PANELS = 50_000
# A time-domain survey: its systems, the gates and the waveform's points of each, and a loop's corners.
MAX_SYSTEMS = 32
MAX_GATES = 1000
MAX_WAVEFORM_POINTS = 2100
MAX_LOOP_CORNERS = 100
MAX_FILTER_LENGTH = 4096
MAX_FILTER_VALUE = 1e30

# Lengths (m). Within these bounds no intermediate value of a kernel overflows.
MIN_LENGTH = 1e-6
MAX_LENGTH = 1e8

# A formula's characters, levels of brackets, and cost in multiplications: a Bessel function counts as 40.
MAX_EXPRESSION_LENGTH = 1000
MAX_EXPRESSION_DEPTH = 40
MAX_EXPRESSION_COST = 400

# Samples that a classical transform takes.
MAX_TRANSFORM_POINTS = 2**20

# Filter design.
MAX_DESIGN_LENGTH = {"kong": 501, "fit": 301}
MAX_COMPARED_FILTERS = 32
MAX_TARGET_OFFSETS = 1000

# An ocean: the points of its profile, the slabs that its gradients are cut into, its modes, and its frequencies.
MAX_PROFILE_POINTS = 20_000
MAX_SLABS = 100_000
MAX_MODES = 20_000
MAX_FREQUENCIES = 4096

# A file that is read: its bytes, a workbook's bytes once unpacked, its sheets or soundings, and a table's size.
MAX_FILE_BYTES = 16 * 2**20
MAX_UNPACKED_BYTES = 64 * 2**20
MAX_SHEETS = 200
MAX_TABLE_ROWS = 200_000
MAX_TABLE_COLUMNS = 1000
MAX_TABLE_CELLS = 2_000_000
MAX_TABLE_LINE = 20_000
# The files of one request.
MAX_FILES = 100

# An inversion: the layers that it searches for, one sounding's readings, and the soundings of one request.
MAX_FITTED_LAYERS = 20
MAX_FITTED_READINGS = 5000
MAX_FITTED_COILS = 500
MAX_SOUNDINGS = 50_000
