"""The keywords and the functions of the language."""

STATEMENT_WORDS = ("net", "param", "place", "resource", "transition", "goal")
KEYWORDS = frozenset(
    (*STATEMENT_WORDS, "delay", "takes", "uses", "for", "in", "if", "else", "and", "or", "not")
)
"""The reserved words. No word may join them, since a stored model may use it as a name."""

SOFT_STATEMENT_WORDS = {word: f"_{word.upper()}" for word in ("let", "closed", "minimize", "layout")}
"""Keywords at the start of a statement, and names elsewhere, with their terminals in the grammar."""
SOFT_CLAUSE_WORDS = {word: word.upper() for word in ("capacity", "unless", "from", "until", "at")}
"""Keywords right after a name, a number or a closing bracket, and names elsewhere."""

FUNCTIONS = ("abs", "len", "min", "max", "sum")
TERM_FUNCTIONS = ("count", "late")
