"""Settings of what is handed to the meeting."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from gigas.errors import SettingError
from gigas.settings.base import LISTED, InputPath, Settings

ENGLISH = "en"
LANGUAGE_PATTERN = r"[a-z]{2,3}(_[A-Za-z0-9]{2,4}){0,2}"
FORMAT_FILES = {"html": "report.html", "docx": "report.docx", "xlsx": "results.xlsx"}


def _language_code(code: str) -> str:
    if not re.fullmatch(LANGUAGE_PATTERN, code):
        raise SettingError("this is no language code", "write one such as es, zh or pt_BR")
    return code


# YAML reads Norwegian's code as false.
Language = Annotated[str, BeforeValidator(lambda code: "no" if code is False else code), AfterValidator(_language_code)]


class Translation(Settings):
    """What the summary says in one language."""

    title: str | None = None
    """The assessment's title in this language. Default: `title`."""
    notice: str | None = None
    """Its notice in this language. Default: `notice`."""
    catalogue: InputPath | None = None
    """Your own gettext catalogue (a `.po` file) of the summary's text. English and Spanish need none."""


class ReportSettings(Settings):
    """The files that present the results. They change no estimate."""

    formats: Annotated[list[Literal["html", "docx", "xlsx"]], LISTED] = Field(["html", "docx", "xlsx"])
    """`docx` writes `report.docx`, and `xlsx` writes `results.xlsx`. `report.html` is always written."""
    summary_languages: Annotated[list[Language], LISTED] = Field([ENGLISH, "es"], max_length=100)
    """Each has a one-page `summary.LANGUAGE.html`. The English one is always written, and opens the report."""
    translations: dict[Language, Translation] = Field(default_factory=dict)
    """By language code."""
    figure_formats: Annotated[list[Literal["png", "svg", "pdf"]], LISTED] = Field(["png"])
    """`svg` and `pdf` save each figure as a vector file too, beside its PNG."""

    @property
    def languages(self) -> list[str]:
        return list(dict.fromkeys([ENGLISH, *self.summary_languages]))

    @property
    def vector_formats(self) -> list[str]:
        return sorted(set(self.figure_formats) - {"png"})

    @property
    def files(self) -> list[str]:
        """Those that a run makes, under `results/NAME/`."""
        documents = [file for name, file in FORMAT_FILES.items() if name in ("html", *self.formats)]
        return documents + [f"summary.{language}.html" for language in self.languages]

    def translation(self, language: str) -> Translation:
        return self.translations.get(language, Translation())
