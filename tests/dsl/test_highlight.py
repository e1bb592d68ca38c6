import json
import re

from pygments.token import Error, Keyword, Name, Operator

from petrisched.dsl.highlight import TpnLexer
from petrisched.dsl.keywords import FUNCTIONS, KEYWORDS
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


def test_textmate_knows_each_token_of_the_grammar():
    rules = json.loads(grammar_path().with_name("tpn.tmLanguage.json").read_text())["patterns"]
    patterns = [rule["match"] for rule in rules if "match" in rule]
    assert all(any(re.fullmatch(pattern, text) for pattern in patterns) for text in fixed_tokens())
    assert set(re.findall(r"[:|]([a-z]+)", " ".join(patterns))) == KEYWORDS | set(FUNCTIONS)
