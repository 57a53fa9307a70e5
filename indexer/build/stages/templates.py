"""Learns the template of each group of pages from a sample."""

from collections import defaultdict
from dataclasses import dataclass, field

from crawler import PageEntry, open_store
from indexer.build.stages.job import Job
from indexer.reading.settings import ReadingSettings
from indexer.reading.template.learning import learn_template
from indexer.reading.template.sampling import template_group, template_sample
from indexer.reading.template.template import Template


@dataclass(frozen=True)
class _Sample:
    store_location: str = field(repr=False)
    settings: ReadingSettings
    ids: list[str]


def learn_templates(entries: list[PageEntry], store_location: str, job: Job) -> list[Template]:
    """The template of each entry."""
    names = [template_group(entry) for entry in entries]
    groups = defaultdict(list)
    for name, entry in zip(names, entries, strict=True):
        groups[name].append(entry)
    samples = (
        _Sample(store_location, job.settings.reading, template_sample(members))
        for members in groups.values()
    )
    job.progress("Learning templates", 0, len(groups))
    templates = {}
    for name, template in zip(
        groups, job.workers.map(_learn, samples, _learn_nothing), strict=True
    ):
        templates[name] = template
        job.progress("Learning templates", len(templates), len(groups))
    return [templates[name] for name in names]


def _learn(sample: _Sample) -> Template:
    with open_store(sample.store_location) as store:
        pages = sorted(store.pages(sample.ids), key=lambda page: page.id)
    return learn_template(pages, sample.settings)


def _learn_nothing(sample: _Sample) -> list[Template]:
    """A page of the sample crashes the parser. Reading the pages will find and name it."""
    return [learn_template([], sample.settings)]
