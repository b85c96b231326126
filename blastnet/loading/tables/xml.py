"""XML with no entity expansion, and with namespaces dropped from its tags."""

import io
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring, iterparse

from blastnet.loading.text.decoding import decode
from blastnet.model.limits import checkpoint
from blastnet.model.problems import refusal


def parse_xml(data: bytes, path: str, encoding: str | None, code: str) -> Element:
    """`code` is that of the error, if it is not sound."""
    declared = re.match(rb"\s*<\?xml[^>]{0,100}encoding=[\"']([\w-]{1,30})", data)
    text = decode(data, path, encoding or (declared[1].decode() if declared else None)).lstrip()
    try:
        root: Element = fromstring(text)
    except DefusedXmlException:
        message = "it defines XML entities, which are never expanded; write their text out, and remove them"
        raise refusal(code, message, path) from None
    except ParseError as error:
        raise refusal(code, f"it is not well-formed XML ({error}); export it again", path, error.position[0]) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def elements(data: bytes, *tags: str) -> Iterator[Element]:
    """The elements with these tags, each as it ends. It is then emptied, so a long document is never held whole."""
    for _, element in iterparse(io.BytesIO(data)):
        element.tag = element.tag.rpartition("}")[2]
        if element.tag in tags:
            checkpoint()
            yield element
            element.clear()


def attributes(element: Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.items()}
