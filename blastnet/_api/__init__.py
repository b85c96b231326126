"""The library: a public function for each command, which the command line calls too.

>>> import blastnet
>>> blastnet.evaluate(blastnet.loads("system: {parallel: [{fails: 0.25, count: 2}]}")).system.failure
0.0625
"""

from blastnet._api.arguments import Options as Options
from blastnet.analysis.answer import Answer, Views


def _brief(answer: Answer) -> str:
    from blastnet.reporting.writers.answers import brief

    return brief(answer)


def _text(answer: Answer) -> str:
    from blastnet.reporting.writers.answers import answer_text

    return answer_text(answer)


def _html(answer: Answer) -> str:
    from blastnet.reporting.content.outline import outline_html
    from blastnet.reporting.writers.answers import outline_of

    return outline_html(outline_of(answer))


Answer._views = Views(_brief, _text, _html)
