import re

import duckdb
import pydantic
import pytest

from xdmconv.ir.patterns import PYTHON, RE2, RUST, to_ecma, translate

# (pattern, texts in which ECMA-262 finds it, texts in which it does not)
VERDICTS = [
    (r"^\d+$", ["12"], ["12\n", "١٢", ""]),
    (r"^\w\W$", ["a-", "aé"], ["é-", "ab"]),
    (r"^.$", ["a", "😀"], ["\n", "\r", "\u2028"]),
    (r"^\s\S$", ["\xa0a", "\ufeffa", "\va"], ["\x1ca", "\x85a", "  "]),
    (r"\bcat\b", ["a cat", "écaté"], ["cats"]),
    (r"^[^]$", ["\n"], [""]),
    (r"^[-.\w]+\/\_$", ["a-.b/_"], ["a+b/_"]),
    (r"^[\w-.]$", ["-", "."], [","]),
    (r"^[[&&a]$", ["[", "&", "a"], ["b"]),
    (r"^[+--]$", [","], ["."]),
    (r"^a{,2}]}$", ["a{,2}]}"], ["aa]}"]),
    (r"^(?<n>\u00e9|\x41|\ud83d\ude00)+?$", ["éA😀"], ["a"]),
    (r"(a|)b", ["b"], ["a"]),
]


def python_finds(pattern, text):
    return re.search(pattern, text) is not None


def rust_finds(pattern, text):
    adapter = pydantic.TypeAdapter(pydantic.constr(pattern=pattern))
    try:
        return adapter.validate_python(text) == text
    except pydantic.ValidationError:
        return False


def re2_finds(pattern, text):
    return duckdb.execute("SELECT regexp_matches(?, ?)", [text, pattern]).fetchall()[0][0]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("flavour", "finds"), [(PYTHON, python_finds), (RUST, rust_finds), (RE2, re2_finds)]
)
@pytest.mark.parametrize(("pattern", "found", "not_found"), VERDICTS)
def test_each_engine_gives_the_verdicts_of_ecma_262(flavour, finds, pattern, found, not_found):
    translated = translate(pattern, flavour)
    assert [text for text in found + not_found if finds(translated, text)] == found


@pytest.mark.parametrize("pattern", ["^(?!tmp)", "(?<=a)b", r"(a)\1", "a{1001}"])
def test_what_only_a_backtracking_engine_runs(pattern):
    assert (translate(pattern, RE2), translate(pattern, PYTHON)) == (None, pattern)


@pytest.mark.parametrize(
    "pattern",
    ["(", "a)", "[a", "*a", "a**", "a{2,1}", "[z-a]", "(?i)a", r"\Aa", "\\", "(?<=a+)b", r"(a)?\1"],
)
def test_what_is_invalid_or_would_differ_is_not_run(pattern):
    assert translate(pattern, PYTHON) is None


@pytest.mark.parametrize("flavour", [PYTHON, RUST, RE2])
@pytest.mark.parametrize("pattern", [pattern for pattern, _, _ in VERDICTS])
def test_a_translated_pattern_reads_back_to_an_equivalent(flavour, pattern):
    native = translate(pattern, flavour)
    assert translate(to_ecma(native), flavour) == native
