"""Find and check a language's gettext catalogue."""

import gettext
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from string import Formatter

from babel import Locale, UnknownLocaleError
from babel.messages import Catalog, Message
from babel.messages.mofile import write_mo
from babel.messages.pofile import PoFileError, read_po

from gigas.errors import InputError, Problem
from gigas.settings.report import ENGLISH

LOCALE = Path(__file__).parents[1] / "locale"
TEMPLATE = LOCALE / "summary.pot"
_COUNTS_TRIED = 200
"""Every language's plural forms have all appeared by this count."""


def N_(message: str) -> str:
    """Marks text for the catalogue, to be translated where it is used."""
    return message


def translations(language: str, own: Path | None) -> gettext.NullTranslations:
    """From the user's `own` catalogue, or else the shipped one. A blank or fuzzy entry stays in English."""
    file = own or LOCALE / f"{language}.po"
    if language == ENGLISH and not own:
        return gettext.NullTranslations()
    try:
        Locale.parse(language)
    except (UnknownLocaleError, ValueError):
        fix = "use an ISO 639 code, such as es, zh or pt_BR"
        raise InputError(
            Problem("report.summary_languages", "no language has this code", fix, value=language)
        ) from None
    if not file.is_file():
        setting = f"'report: {{translations: {{{language}: {{catalogue: {language}.po}}}}}}'"
        fix = f"copy {TEMPLATE} to {language}.po, translate it, and set {setting}"
        raise InputError(Problem("report.summary_languages", "there is no catalogue for it", fix, value=language))
    return _compiled(file, _read(file, language))


def _compiled(file: Path, catalogue: Catalog) -> gettext.GNUTranslations:
    try:
        singular, *plurals = map(gettext.c2py(catalogue.plural_expr), range(1, _COUNTS_TRIED))
    except (ValueError, ZeroDivisionError):
        raise InputError(Problem(file, "its Plural-Forms line is not valid", "correct or remove that line")) from None
    plural_forms = set(plurals)
    problems: list[Problem] = []
    for message in [message for message in catalogue if message.id]:
        texts = dict(enumerate(_texts(message.string)))
        if message.fuzzy or not all(map(texts.get, {singular, *plural_forms} if message.pluralizable else {0})):
            del catalogue[message.id]  # or its English would be compiled, and chosen by this language's plural forms
        else:
            problems += _problems(file, message, plural_forms)
    if problems:
        raise InputError(*problems)
    write_mo(compiled := BytesIO(), catalogue)
    return gettext.GNUTranslations(BytesIO(compiled.getvalue()))


def _read(file: Path, language: str) -> Catalog:
    try:
        catalogue = read_po(BytesIO(file.read_bytes().removeprefix(b"\xef\xbb\xbf")), language, abort_invalid=True)
    except PoFileError as error:
        fix = 'keep each entry as msgid "..." and msgstr "...", and write a quotation mark inside one as \\"'
        fix += ". Give a plural as many msgstr[N] as the header's Plural-Forms has nplurals"
        raise InputError(Problem(file, "this is not a line of a catalogue", fix, error.lineno + 1)) from None
    except (ValueError, LookupError):
        raise InputError(Problem(file, "it cannot be read as a catalogue", "save it as a .po file in UTF-8")) from None
    if not any(message.id and any(_texts(message.string)) for message in catalogue):
        raise InputError(Problem(file, "it has no translation", 'write each one in its msgstr "..."'))
    catalogue.fuzzy = False  # or the header of a copied template, which names the encoding, would be left out
    return catalogue


def _problems(file: Path, message: Message, plural_forms: set[int]) -> Iterator[Problem]:
    """A translation has the English text's fields and no others, so it can neither lose a number nor run code.

    `plural_forms` are those that serve for any count above 1, such as the only form of Chinese.
    """
    english = [_fields(text) or set() for text in _texts(message.id)]
    allowed = set.union(*english)
    for form, text in enumerate(_texts(message.string)):
        needed = english[-1] if form in plural_forms else set.intersection(*english)
        if text and ((found := _fields(text)) is None or not needed <= found <= allowed):
            fix = f"write each of {', '.join(sorted(allowed))}, as it is" if allowed else "remove them"
            yield Problem(file, "its fields in braces differ from the English", fix, message.lineno, value=text)


def _texts(forms: str | tuple[str, ...] | list[str] | None) -> list[str]:
    return [forms] if isinstance(forms, str) else list(forms or ())


def _fields(text: str) -> set[str] | None:
    """None if a brace is unmatched, or a field has a format."""
    try:
        fields = [
            (name, spec or conversion) for _, name, spec, conversion in Formatter().parse(text) if name is not None
        ]
    except ValueError:
        return None
    return None if any(extra for _, extra in fields) else {f"{{{name}}}" for name, _ in fields}
