"""SHOTPlus `.spf`, which is read as a hole list is."""

from blastnet.exchange.draft import Draft, Request
from blastnet.exchange.readers.holes import asked_by, draft_of_holes
from blastnet.loading.tables.shotplus import shotplus_holes
from blastnet.loading.text.log import Log


def read_shotplus(data: bytes, request: Request) -> Draft:
    draft, asked, log = Draft(request, "SHOTPlus"), asked_by(request), Log()
    rows = shotplus_holes(data, asked, log)
    draft.note(
        "only holes, surface ties, lead-ins and delays are read; loading and the lead-ins' own failure are left out"
    )
    return draft_of_holes(draft, rows, asked, log)
