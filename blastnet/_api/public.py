"""The functions that `blastnet` gives out."""

from blastnet._api import checking, deciding, exchange, pages, reading
from blastnet._api.python_words import for_python

check = for_python(checking.check)
evaluate = for_python(checking.evaluate)
explain = for_python(checking.explain)
diff = for_python(deciding.diff)
improve = for_python(deciding.improve)
limit = for_python(deciding.limit)
reinforce = for_python(deciding.reinforce)
sweep = for_python(deciding.sweep)
export = for_python(exchange.export)
import_file = for_python(exchange.import_file)
draw = for_python(pages.draw)
report = for_python(pages.report)
edit = for_python(reading.edit)
from_dict = for_python(reading.from_dict)
from_networkx = for_python(reading.from_networkx)
load = for_python(reading.load)
loads = for_python(reading.loads)
