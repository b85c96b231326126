"""XML with no entity expansion, and with namespaces dropped from its tags."""

import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from blastnet.exchange.draft import Request
from blastnet.load.text.decoding import decode


def parse_xml(data: bytes, request: Request) -> Element:
    declared = re.match(rb"\s*<\?xml[^>]{0,100}encoding=[\"']([\w-]{1,30})", data)
    encoding = request.encoding or (declared[1].decode() if declared else None)
    text = decode(data, request.path, encoding).lstrip()
    try:
        root: Element = fromstring(text)
    except DefusedXmlException:
        raise request.refuse(
            "it defines XML entities, which are never expanded; write their text out, and remove them"
        ) from None
    except ParseError as error:
        raise request.refuse(f"it is not well-formed XML ({error}); export it again", error.position[0]) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root
