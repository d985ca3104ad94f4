"""Finds the parts of a page as a user or a screen reader would: by role and name."""

import csv
from pathlib import Path

from playwright.sync_api import Locator, Page

Scope = Page | Locator


def panel(scope: Scope, name: str) -> Locator:
    return scope.get_by_role("region", name=name, exact=True)


def button(scope: Scope, name: str) -> Locator:
    return scope.get_by_role("button", name=name, exact=True)


def figure(scope: Scope, name: str) -> Locator:
    """The large number or words of a headline figure."""
    return scope.get_by_role("group", name=name, exact=True).locator(".value")


def rows(scope: Scope) -> Locator:
    return scope.locator("tbody tr")


def number(text: str) -> float:
    return float(text.replace(",", ""))


def job_id(page: Page) -> str:
    return page.url.rsplit("/", 1)[1]


def attach(page: Page, label: str, name: str, text: str) -> None:
    page.get_by_label(label).set_input_files({"name": name, "mimeType": "text/plain", "buffer": text.encode()})


def downloaded(page: Page, label: str) -> Path:
    with page.expect_download() as download:
        button(page, label).click()
    return download.value.path()


def read_csv(path: Path) -> list[dict[str, str]]:
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
