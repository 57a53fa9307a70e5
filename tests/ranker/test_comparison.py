from ranker import Searcher, derive_arrays
from tests.support.corpus import index_of


def test_taking_evidence_away_is_told_as_a_loss_and_adding_it_as_a_gain(tmp_path):
    pages = {name: {"text": "otter bank"} for name in "bc"} | {"a": {"text": "otter otter"}}
    pages["hub"] = {"text": "contents", "links": [("b", "otter")]}
    pages["list"] = {"text": "contents", "links": [("b", "otter"), ("c", "otter")]}
    searcher = Searcher(
        index_of(tmp_path, pages, derive=derive_arrays),
        models={"with": {"link_weight": 0}, "without": {"base": "with", "anchor": 0}},
    )

    def reasons(*models):
        return {move.id: move.reason for move in searcher.compare("otter", models).moves}

    taken, added = reasons("with", "without"), reasons("without", "with")
    assert taken["a"].startswith("It lost less than the other results on the text of links to it")
    assert taken["b"].startswith("It lost more than the other results on the text of links to it")
    assert added["a"].startswith("The text of links to it added less")
    assert added["b"].startswith("The text of links to it added more")
