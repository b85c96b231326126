"""The library: a public function for each command, which the command line calls too.

>>> import blastnet
>>> blastnet.evaluate(blastnet.loads("system: {parallel: [{fails: 0.25, count: 2}]}")).system.failure
0.0625
"""

from blastnet._api.arguments import Options as Options
