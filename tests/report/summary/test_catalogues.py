"""The summary's text in gettext catalogues: the shipped ones, and users' own."""

import ast
from datetime import date

import pytest
from babel.messages.pofile import read_po

from gigas.errors import InputError
from gigas.location import LIBRARY
from gigas.report.summary.catalogue import LOCALE, TEMPLATE
from gigas.report.summary.extraction import template
from gigas.report.summary.language import Language

ADVICE = 'msgid "Advice for {years}"\nmsgstr ""'


def messages(file):
    with file.open("rb") as stream:
        return {message.id: message for message in read_po(stream) if message.id}


def translated(folder, text, encoding="utf-8", newline="\n"):
    """The template, with one entry filled in as a user would."""
    file = folder / "own.po"
    file.write_text(TEMPLATE.read_text("utf-8").replace(ADVICE, ADVICE[:-1] + text + '"'), encoding, "replace", newline)
    return file


def plain(text):
    return text.replace("\N{NO-BREAK SPACE}", " ").replace("\N{NARROW NO-BREAK SPACE}", " ")


def test_the_template_is_up_to_date():
    assert TEMPLATE.read_bytes() == template(), "run 'make docs', and translate what is new"


def test_no_text_hides_from_the_template():
    """Babel does not look inside an f-string, nor at a text that is built."""
    known = {one if isinstance(one, str) else one[0] for one in messages(TEMPLATE)}
    trees = (ast.parse(file.read_text("utf-8")) for file in (LIBRARY / "report/summary").glob("*.py"))
    calls = [node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Call)]
    texts = [call.args[0] for call in calls if ast.unparse(call.func) in ("_", "N_", "_.plural")]
    assert {text.value for text in texts if isinstance(text, ast.Constant)} == known
    assert not any(isinstance(text, ast.JoinedStr | ast.BinOp) for text in texts)


@pytest.mark.parametrize("file", sorted(LOCALE.glob("*.po")), ids=lambda file: file.stem)
def test_a_shipped_catalogue_is_whole(file):
    own = messages(file)
    assert own.keys() == messages(TEMPLATE).keys()
    assert all(message.string and all(message.string) and not message.fuzzy for message in own.values())
    assert Language(file.stem)("Advice") != "Advice"


def test_the_spanish_says_that_a_model_made_it():
    assert "modelo de lenguaje" in Language("es")("Translated from English.")


def test_numbers_and_dates_follow_the_language():
    english, spanish = Language(), Language("es")
    assert [plain(own.tonnes(1234567)) for own in (english, spanish)] == ["1,230,000 t", "1 230 000 t"]
    assert [plain(own.level(0.025)) for own in (english, spanish)] == ["2.5%", "2,5 %"]
    assert [plain(spanish.chance(0)), plain(spanish.change(0.85))] == ["<1 %", "−15 %"]
    spans = [((1, 1), (1, 1)), ((1, 1), (12, 31)), ((12, 1), (12, 31)), ((10, 1), (12, 31))]
    days = [(date(2024, *first), date(2024, *last)) for first, last in spans]
    assert [english.when(*own) for own in days] == [
        *("on 1 January 2024", "in 2024", "in December 2024", "from October 2024 to December 2024")
    ]
    assert spanish.when(*days[0]) == "al 1 de enero de 2024"


@pytest.mark.parametrize(
    ("code", "text", "saved"),
    [
        ("fr", "Avis pour {years}", {}),
        ("zh", "{years}年的建议", {"encoding": "utf-8-sig", "newline": "\r\n"}),
        ("pt_BR", "Recomendação para {years}", {}),
        ("es", "Consejo para {years}", {}),
    ],
)
def test_a_language_is_added_with_a_catalogue_alone(tmp_path, code, text, saved):
    _ = Language(code, translated(tmp_path, text, **saved))
    assert _("Advice for {years}", years=2025) == text.replace("{years}", "2025")
    assert _("Option") == "Option"
    assert _.plural("The report has one more fit.", "The report has {count} more fits.", 3).endswith("3 more fits.")


LEFT_OUT = "One model is left out for failing a check.", "{count} models are left out for failing a check."


def with_plural(folder, rule, *forms):
    file = translated(folder, "{years}")
    text = file.read_text("utf-8").replace("nplurals=2; plural=(n != 1);", rule)
    blank = f'{LEFT_OUT[1]}"\nmsgstr[0] ""\nmsgstr[1] ""'
    filled = "".join(f'\nmsgstr[{form}] "{words}"' for form, words in enumerate(forms))
    assert blank in text
    text = text.replace(blank, f'{LEFT_OUT[1]}"{filled}')
    file.write_text(text if len(forms) > 1 else text.replace('msgstr[1] ""', ""), "utf-8")
    return file


@pytest.mark.parametrize(
    ("code", "rule", "forms"),
    [
        ("zh", "nplurals=1; plural=0;", [""]),
        ("zh", "nplurals=2; plural=(n != 1);", ["", ""]),
        ("fr", "nplurals=2; plural=(n > 1);", ["Un modèle est exclu.", ""]),
    ],
)
def test_an_untranslated_plural_keeps_its_count(tmp_path, code, rule, forms):
    _ = Language(code, with_plural(tmp_path, rule, *forms))
    assert [_.plural(*LEFT_OUT, count) for count in (1, 5)] == [LEFT_OUT[0], LEFT_OUT[1].format(count=5)]


def test_a_form_that_serves_for_several_counts_must_have_the_count(tmp_path):
    assert (
        Language("zh", with_plural(tmp_path, "nplurals=1; plural=0;", "排除{count}个")).plural(*LEFT_OUT, 5)
        == "排除5个"
    )
    with pytest.raises(InputError, match=r"fields in braces differ.*\{count\}"):
        Language("zh", with_plural(tmp_path, "nplurals=1; plural=0;", "排除一个"))


@pytest.mark.parametrize(
    "text", ["Avis", "Avis pour {année}", "{years.__class__}", "{years!r}", "{years:>99999}", "{years} {", "{years} {}"]
)
def test_a_translation_keeps_its_fields(tmp_path, text):
    file = translated(tmp_path, text)
    with pytest.raises(InputError, match=r"fields in braces differ.*\{years\}") as refused:
        Language("fr", file)
    assert file.read_text("utf-8").splitlines()[refused.value.problems[0].row - 1] == ADVICE.splitlines()[0]


@pytest.mark.parametrize(
    ("text", "encoding", "cause"),
    [
        ("", "utf-8", "no translation"),
        ("Année {years}", "cp1252", "UTF-8"),
        ("Avis {years}", "utf-16", "UTF-8"),
        ('Avis {years}"\nstray words "', "utf-8", "not a line of a catalogue"),
    ],
)
def test_a_broken_catalogue_is_named(tmp_path, text, encoding, cause):
    with pytest.raises(InputError, match=rf"own\.po.*{cause}"):
        Language("fr", translated(tmp_path, text, encoding))


def test_a_language_needs_a_code_and_a_catalogue():
    with pytest.raises(InputError, match=r"no catalogue.*summary\.pot to fr\.po"):
        Language("fr")
    with pytest.raises(InputError, match="no language has this code"):
        Language("xx")
