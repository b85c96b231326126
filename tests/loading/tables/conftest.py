import io
import zipfile

import pytest
from openpyxl import Workbook


@pytest.fixture
def xlsx():
    """A workbook's bytes."""

    def build(rows, merged=(), hidden=(), formats=None):
        book = Workbook()
        for row in rows:
            book.active.append(row)
        for cell, number_format in (formats or {}).items():
            book.active[cell].number_format = number_format
        for cells in merged:
            book.active.merge_cells(cells)
        for line in hidden:
            book.active.row_dimensions[line].hidden = True
        book.save(out := io.BytesIO())
        return out.getvalue()

    return build


@pytest.fixture
def spf():
    """A SHOTPlus file: a dummy D feeds A1 by 17 ms, and A1 feeds A2 by 42 ms. Each hole has 500 ms in it."""

    def build(lead_in=0, saved=(517.0001, 559.0002), change=("", "")):
        holes = "".join(
            f"<Hole><Index>{index}</Index><HoleId>{name}</HoleId><IsDummy>{name == 'D'}</IsDummy>"
            f"<WaterState>{water}</WaterState><FiringTime>{time}</FiringTime>"
            f"<DesignCoordinates><X>{4 * index}</X><Y>2</Y></DesignCoordinates></Hole>"
            for index, (name, water, time) in enumerate(
                [("D", "", 0), ("A1", "Dry", saved[0]), ("A2", "Wet", saved[1])]
            )
        )
        decks = "".join(
            f"<FiringTime><HoleIndex>{index}</HoleIndex><FiringTime>1</FiringTime>"
            "<DeviceMeanDelay>500</DeviceMeanDelay><DeviceStdDev>3</DeviceStdDev></FiringTime>"
            for index in (1, 2)
        )
        ties = "".join(
            f"<Tie><Hole1Index>{n}</Hole1Index><Hole2Index>{n + 1}</Hole2Index><TieTypeIndex>{n}</TieTypeIndex></Tie>"
            for n in (0, 1)
        )
        text = (
            f'<BlisBlastData xmlns="http://www.orica.com/namespaces/blis"><Holes>{holes}</Holes><TieTypes>'
            "<Ties><Name>quick</Name><Delay>17</Delay><StdDev>0.5</StdDev></Ties>"
            f"<Ties><Name>slow</Name><Delay>42</Delay><StdDev>0</StdDev></Ties></TieTypes><TieTable>{ties}</TieTable>"
            f"<Leadins><Leadin><HoleIndex>0</HoleIndex><Time>{lead_in}</Time></Leadin></Leadins>"
            f"<FiringTimes>{decks}</FiringTimes></BlisBlastData>"
        )
        with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
            archive.writestr("BlisData.Xml", text.replace(*change))
        return out.getvalue()

    return build


@pytest.fixture
def checked(run, write):
    """What `check` says of a network, beside the tables that it reads. `list_csv` is saved as `list.csv`."""

    def check(network, *options, **tables):
        for name, content in tables.items():
            write(name.replace("_", "."), content)
        write("a.yaml", f"system: {{network: {{{network}}}}}\nrequire: {{failure: 0.9}}\n")
        return run("check", "a.yaml", "--format", "json", *options).entry

    return check
