"""XML with no entity expansion, and with namespaces dropped from its tags."""

import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from blastnet.load.text.decoding import decode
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
