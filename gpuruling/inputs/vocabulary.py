"""What the names of columns mean. All the rules on names take their words from here."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# These settle the pair, in order of preference. Case, spaces and punctuation do not matter.
PAIR_NAMES = [
    ("source", "target"),
    ("source", "destination"),
    ("sourceid", "targetid"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("from", "to"),
    ("fromnodeid", "tonodeid"),
    ("iid1", "iid2"),
    ("id1", "id2"),
    ("node1", "node2"),
    ("left", "right"),
]

# Two names are twins if they differ only in a mark from each side of one of these. "-" is no mark at all.
SIDES = [
    (frozenset(word.strip("-") for word in left.split()), _words(right))
    for left, right in [
        ("1", "2"),
        ("0", "1"),
        ("a", "b"),
        ("x", "y"),
        ("i", "j"),
        ("u", "v"),
        ("l", "r"),
        ("s", "t"),
        ("q", "r s t"),
        ("left lhs", "right rhs"),
        ("first", "second"),
        ("start", "end"),
        ("head", "tail"),
        ("source src from origin", "target tgt dst dest destination to"),
        ("query querry qry", "reference ref subject target match hit db"),
        ("original", "duplicate dup copy"),
        ("-", "right other dup duplicate neighbor neighbour"),
    ]
]
# Alone, without a stem, these are more often coordinates or positions than sides.
WEAK_SIDES = _words("0 1 2 x y start end")

# What is left of a twin's name, or a list's column: the best ids first.
ID_WORDS = [
    _words("id iid uid uuid guid key identifier"),
    _words(
        "sample individual indv ind snp rsid variant marker node vertex item record doc document file filename path "
        "url uri genome seq seqid sequence accession gene protein image member idx index level"
    ),
    _words("name label"),
]
# Beside an id word, these change nothing.
NEUTRAL_WORDS = _words("unique record row no num number table")
NO_ID_WORDS = _words(
    "chr chrom chromosome bp pos position start end stop cm offset length len size coverage cov count n depth fraction "
    "freq maf allele score weight degree rank first last middle given surname age sex gender date dob year time type "
    "city country postcode zip fid fam famid family dataset cluster lon lng long longitude lat latitude"
)

# An id is unique only within one of these. KING gives both sides of a pair one column, FID.
FAMILY_NAMES = _words("fid famid family familyid dataset sourcedataset")
SHARED_FAMILY_NAMES = _words("fid famid")

LONGITUDES, LATITUDES = _words("lon lng long longitude"), _words("lat latitude")
# Such columns are a band each. Any others that are named together are the parts of one key.
NUMBERED_BAND = r"(?:lsh|minhash)?(?:band|bucket)s?(?:id|hash|key)?\d+"
CLUSTER_WORDS = _words("cluster component community group partition bucket class")
# What pandas, Polars and R call the row numbers that they write. The first kind can be nothing else.
NAMELESS = r"|Unnamed: \d+(\.\d+)?|\.\.\.\d+|__index_level_\d+__"
ROW_NUMBER_NAMES = _words("index level0 x row rownames rownr rownumber")
