import json
import re

import pytest
from pygments.token import Error, Keyword, Name, Operator

from petrisched.dsl.highlight import TpnLexer
from petrisched.dsl.keywords import (
    FUNCTIONS,
    KEYWORDS,
    SOFT_CLAUSE_WORDS,
    SOFT_STATEMENT_WORDS,
    TERM_FUNCTIONS,
)
from petrisched.dsl.parser import grammar_path, parser
from samples import SAMPLES


def fixed_tokens():
    return {t.pattern.value for t in parser().terminals if t.pattern.type == "str"}


def test_keywords_are_those_of_the_grammar():
    assert {text for text in fixed_tokens() if text.isalpha()} == KEYWORDS


def test_pygments_knows_each_token_of_the_grammar():
    for text in fixed_tokens():
        kind, value = next(iter(TpnLexer().get_tokens(text)))
        assert value == text and kind is not Error
        assert (kind in Keyword or kind is Operator.Word) == text.isalpha()
    assert next(iter(TpnLexer().get_tokens("inbox"))) == (Name, "inbox")
    assert all(kind is not Error for kind, _ in TpnLexer().get_tokens(SAMPLES["tpn"]))


def textmate_rules():
    return json.loads(grammar_path().with_name("tpn.tmLanguage.json").read_text())["patterns"]


def test_textmate_knows_each_token_of_the_grammar():
    patterns = [rule["match"] for rule in textmate_rules() if "match" in rule]
    assert all(any(re.fullmatch(pattern, text) for pattern in patterns) for text in fixed_tokens())
    words = {*KEYWORDS, *SOFT_CLAUSE_WORDS, *SOFT_STATEMENT_WORDS, *FUNCTIONS, *TERM_FUNCTIONS}
    assert set(re.findall(r"[:|(]([a-z]+)", " ".join(patterns))) == words


def pygments_keywords(line):
    return {at for at, kind, _ in TpnLexer().get_tokens_unprocessed(line) if kind in Keyword}


def textmate_keywords(line):
    """As an editor scans: the match that starts first wins, and among those the first rule."""
    rules = [(re.compile(rule.get("match", '"[^"]*"')), rule) for rule in textmate_rules()]
    found, at = set(), 0
    while matches := [(match, rule) for pattern, rule in rules if (match := pattern.search(line, at))]:
        match, rule = min(matches, key=lambda pair: pair[0].start())
        for group, capture in rule.get("captures", {0: rule}).items():
            if re.match("storage|keyword.(control|other)", capture["name"]):
                found.add(match.start(int(group)))
        at = match.end()
    return found


@pytest.mark.parametrize("keywords", [pygments_keywords, textmate_keywords])
@pytest.mark.parametrize(
    "line",
    [  # keywords are in capitals
        "PLACE capacity CAPACITY capacity, flat, p[1] CAPACITY 2, from DELAY 1..2 CAPACITY (3)",
        'TRANSITION from UNLESS unless, "a" FROM from UNTIL until: closed, at -> until # a from 2',
        "  CLOSED closed FROM (1) UNTIL 2 * until",
        "FOR let IN 1..2 { LET at = let }",
        "MINIMIZE minimize * late(from, 3)",
        "LAYOUT { PLACE at AT at, 2 }",
        "  closed IF layout, minimize",
    ],
)
def test_a_soft_keyword_is_coloured_only_where_it_is_one(keywords, line):
    assert keywords(line.lower()) == {match.start() for match in re.finditer("[A-Z]+", line)}
