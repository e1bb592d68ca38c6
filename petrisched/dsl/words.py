"""The reserved words and the functions of the language."""

STATEMENT_WORDS = ("net", "param", "place", "resource", "transition", "goal")
KEYWORDS = frozenset(
    (*STATEMENT_WORDS, "delay", "takes", "uses", "for", "in", "if", "else", "and", "or", "not")
)
FUNCTIONS = ("len", "min", "max", "sum")
