"""Small model-written EPUB books."""

import zipfile

PAGE = (
    '<?xml version="1.0"?><html xmlns="http://www.w3.org/1999/xhtml" '
    'xmlns:epub="http://www.idpf.org/2007/ops"><head><title/></head><body>{}</body></html>'
)
PACKAGE = """<package xmlns="http://www.idpf.org/2007/opf">
<metadata xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>The Mill</dc:title>
<dc:creator>A. Müller</dc:creator><dc:language>en</dc:language><meta name="cover" content="c"/>
</metadata><manifest>
<item id="a" href="text/a%20b.xhtml" media-type="application/xhtml+xml"/>
<item id="z" href="text/z.xhtml" media-type="application/xhtml+xml"/>
<item id="links" href="links.xhtml" media-type="application/xhtml+xml"/>
<item id="extra" href="extra.xhtml" media-type="application/xhtml+xml"/>
<item id="c" href="cover.png" media-type="image/png"/>{}</manifest>
<spine><itemref idref="nav"/><itemref idref="links"/><itemref idref="z"/><itemref idref="a"/>
<itemref idref="extra" linear="no"/></spine></package>"""
ENTRIES = {"Dawn": "text/z.xhtml", "Noon": "text/z.xhtml#noon", "Dusk": "text/a%20b.xhtml"}
LINKS = "".join(f'<li><a href="{to}">{title}&nbsp;</a></li>' for title, to in ENTRIES.items())
POINTS = "".join(
    f'<navPoint><navLabel><text>{title}</text></navLabel><content src="{to}"/></navPoint>'
    for title, to in ENTRIES.items()
)
CONTENTS = {
    3: '<item id="nav" href="nav.xhtml" media-type="application/xhtml+xml" properties="nav"/>',
    2: '<item id="ncx" href="toc.ncx" media-type="application/x-dtbncx+xml"/>',
    None: "",
}
WORDS = "one the wheel turned it stopped two night fell"


def write_epub(path, version=3, changes=()):
    """`version` chooses the table of contents. A file that is changed to None is left out."""
    files = {
        "mimetype": "application/epub+zip",
        "META-INF/container.xml": '<container><rootfile full-path="O/book.opf"/></container>',
        "O/book.opf": PACKAGE.format(CONTENTS[version]),
        "O/nav.xhtml": PAGE.format(f'<h1>Contents</h1><nav epub:type="toc"><ol>{LINKS}</ol></nav>'),
        "O/toc.ncx": f"<ncx><navMap>{POINTS}</navMap></ncx>",
        "O/links.xhtml": PAGE.format(f"<ul>{LINKS}</ul>"),
        "O/text/z.xhtml": PAGE.format(
            '<h2>One</h2><p>The wheel <span epub:type="pagebreak">7</span> turned.</p>'
            '<p id="noon">It stopped.</p>'
        ),
        "O/text/a b.xhtml": PAGE.format("<h2>Two</h2><p>Night fell.</p>"),
        "O/extra.xhtml": PAGE.format("<p>Answers.</p>"),
        **dict(changes),
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            if content is not None:
                archive.writestr(name, content)
    return path
