"""Read the report's files as another program would."""

import re
import shutil
import subprocess
import zipfile
from html.parser import HTMLParser
from xml.etree import ElementTree

import docx
import openpyxl
import pytest


class Page(HTMLParser):
    def __init__(self, file):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(file.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.texts.append(data.strip())


def office_parts(file):
    """Each XML part of a Word or Excel file, parsed, which fails if one is not well formed."""
    with zipfile.ZipFile(file) as packed:
        names = [name for name in packed.namelist() if name.endswith((".xml", ".rels"))]
        return {name: ElementTree.fromstring(packed.read(name)) for name in names}


def word_elements(file, tag):
    return office_parts(file)["word/document.xml"].findall(f".//{{*}}{tag}")


def word_paragraphs(file):
    """Each one's style and text, those of tables too."""
    found = []
    for paragraph in word_elements(file, "p"):
        style = paragraph.find("{*}pPr/{*}pStyle")
        text = "".join(own.text or "" for own in paragraph.findall(".//{*}t"))
        found.append(("Normal" if style is None else next(iter(style.attrib.values())), text))
    return found


def workbook_rows(file):
    """By sheet, rows of openpyxl's cells."""
    return {sheet.title: list(sheet.iter_rows()) for sheet in openpyxl.load_workbook(file)}


def libreoffice_converts(file, kind, folder):
    """Convert a Word or Excel file into `folder`. Skips the test without the part of LibreOffice that opens it."""
    if not (soffice := shutil.which("soffice")):
        pytest.skip("LibreOffice is not installed")

    def convert(source, to):
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        return subprocess.run([soffice, profile, "--headless", "--convert-to", to, "--outdir", folder, source])

    # Writer and Calc are installed apart. A blank file tells a missing one from a fault in the file under test.
    part, new = {".docx": ("Writer", docx.Document), ".xlsx": ("Calc", openpyxl.Workbook)}[file.suffix]
    blank = folder / f"blank{file.suffix}"
    new().save(str(blank))
    convert(blank, "html")
    if not blank.with_suffix(".html").exists():
        pytest.skip(f"LibreOffice {part} is not installed")
    convert(file, kind).check_returncode()


def pdf_pages(pdf):
    return len(re.findall(rb"/Type\s*/Page\b", pdf))
