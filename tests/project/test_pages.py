"""The manual's links lead somewhere, and the files, names and messages that it quotes exist."""

import re
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *(ROOT / "docs").glob("*.md")])
EXAMPLE = "cone"  # The shape that contributing.md adds, and that so does not exist.


def anchors_of(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)$", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links_of(page):
    """Those within the repository, each as a path and an anchor."""
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.DOTALL)
    for path, anchor in re.findall(r"\]\((?!https?:)([\w./-]*)(?:#([\w-]+))?\)", prose):
        if anchor or not path.isalnum():  # A formula such as [u](P) is no link.
            yield (page.parent / path).resolve() if path else page, anchor


class Pages(unittest.TestCase):
    def test_links(self):
        broken = [
            f"{page.name}: {target.name}#{anchor}"
            for page in PAGES
            for target, anchor in links_of(page)
            if not target.exists() or (anchor and anchor not in anchors_of(target))
        ]
        self.assertFalse(broken, "\n".join(broken))

    def test_the_readme_lists_every_page(self):
        listed = {target for target, _ in links_of(ROOT / "README.md")}
        self.assertEqual(set((ROOT / "docs").glob("*.md")) - listed, set())

    def test_the_readme_shows_the_first_program(self):
        self.assertIn((ROOT / "examples/first.c").read_text(), (ROOT / "README.md").read_text())

    def test_quoted_paths(self):
        """A path is from the top, or from a folder of the library that the page names."""
        bases = [ROOT, ROOT / "lib", ROOT / "lib/operator", ROOT / "lib/solver", ROOT / "include"]
        missing = [
            f"{page.name}: {path}"
            for page in PAGES
            for path in re.findall(r"`([\w.]+/[\w/-]+\.(?:[ch]|py|md|map))`", page.read_text())
            if EXAMPLE not in path and not any((base / path).exists() for base in bases)
        ]
        self.assertEqual(missing, [])

    def test_quoted_names(self):
        code = (path for top in ["lib", "include"] for path in (ROOT / top).rglob("*.[ch]"))
        names = {name for path in code for name in re.findall(r"\w+", path.read_text())}
        missing = [
            f"{page.name}: {name}"
            for page in PAGES
            for name in re.findall(r"`((?:dgi|DGI|dgrod)_[a-zA-Z_]*[a-zA-Z])[`(]", page.read_text())
            if name not in names and EXAMPLE not in name.lower()
        ]
        self.assertEqual(missing, [])

    def test_the_method_page_maps_terms_to_their_functions(self):
        page = (ROOT / "docs/method.md").read_text()
        rows = re.findall(r"\| `([\w/]+\.[ch])` \| (.*) \|$", page, re.MULTILINE)
        self.assertGreater(len(rows), 20)
        for path, functions in rows:
            for name in re.findall(r"`(\w+)`", functions):
                with self.subTest(path=path, name=name):
                    code = (ROOT / "lib" / path).read_text()
                    self.assertTrue(re.search(rf"^\w[^;\n]*\b{name}\(", code, re.MULTILINE))

    def test_quoted_messages(self):
        sources = [*(ROOT / "lib").rglob("*.c"), *(ROOT / "examples/solve").glob("*.c")]
        code = re.sub(r'"\s+"', "", "\n".join(source.read_text() for source in sources))
        quotes = re.findall(r'"([^"\n]+?)(?: …)?"', (ROOT / "docs/troubleshooting.md").read_text())
        self.assertGreater(len(quotes), 20)
        self.assertEqual([quote for quote in quotes if quote not in code], [])


if __name__ == "__main__":
    unittest.main()
