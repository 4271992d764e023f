"""The stated limits. They lie far above real use, and keep memory bounded and the solver finite."""

NAME_LENGTH = 1_000  # characters; also for ids, contexts, kinds, dimensions and covariates
TEAM_SIZE = 1_000
FIELD_SIDES = 5_000
FIELD_NAMES = 20_000  # all the members of all the sides
TERMS = 2_000
COVARIATES = 200
SCORE_LENGTH = 1_000  # characters

LARGEST_NUMBER = 1e9  # points, margins, places and covariates, of either sign
WEIGHT = (1e-6, 1e9)
VARIANCE = (1e-9, 1e9)
SHARE = (1e-6, 1.0)
COEFFICIENT = (1e-6, 1e6)  # of either sign

LINE_BYTES = 4 * 2**20
NESTING = 32  # levels of JSON
COLUMNS = 20_000
DOCUMENT_BYTES = 256 * 2**20  # a JSON document, which is parsed whole
WORKBOOK_BYTES = 512 * 2**20  # once unpacked
WORKBOOK_CELLS = 20_000_000  # in the rectangle that holds a sheet's values
STREAM_BYTES = 16 * 2**30  # a download, standard input or an unpacked file
