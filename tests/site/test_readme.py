"""What the README says, against what the package and the book compute."""

import json
import re
from collections import Counter
from pathlib import Path

from malaria.replication.markup import VERDICTS

ROOT = Path(__file__).parents[2]
README = (ROOT / "README.md").read_text("utf-8")


def test_the_count_of_verdicts_is_that_of_the_results(built):
    results = [json.loads(path.read_bytes()) for path in (built / "results").glob("*.json")]
    counts = Counter(claim["verdict"] for chapter in results for claim in chapter["claims"])
    sentence = re.search(r"Of \d+ claims[^.]*", README).group()
    stated = [int(number) for number in re.findall(r"\d+", sentence)]
    assert stated == [counts.total(), *(counts[verdict] for verdict in VERDICTS)]


def test_every_link_leads_to_a_file():
    targets = re.findall(r'(?:\]\(|src=")([^)"]+)', README)
    assert targets and [target for target in targets if not (ROOT / target).is_file()] == []
