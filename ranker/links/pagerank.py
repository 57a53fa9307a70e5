"""PageRank (Brin and Page, 1998) over the links in pages' content."""

import numpy as np

from indexer import Index

DAMPING = 0.85
TOLERANCE = 1e-10
"""The L1 change between two rounds at which the iteration stops."""
MOST_ROUNDS = 1000
MOST_NETWORKX_LINKS = 1_000_000
"""networkx needs about 400 bytes for each link; a larger graph goes into a sparse matrix."""


def content_links(index: Index) -> tuple[np.ndarray, np.ndarray]:
    """Sources and targets. Menu links are left out: with them PageRank measures the template."""
    links = index.links
    return links.source[links.in_content], links.target[links.in_content]


def pagerank(page_count: int, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
    if not len(sources):
        return np.full(page_count, 1 / max(page_count, 1))
    if len(sources) <= MOST_NETWORKX_LINKS:
        return networkx_pagerank(page_count, sources, targets)
    return sparse_pagerank(page_count, sources, targets)


def networkx_pagerank(page_count: int, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
    import networkx

    graph = networkx.DiGraph()
    graph.add_nodes_from(range(page_count))
    graph.add_edges_from(zip(sources.tolist(), targets.tolist(), strict=True))
    # networkx multiplies `tol` by the number of pages.
    ranks = networkx.pagerank(
        graph, alpha=DAMPING, tol=TOLERANCE / page_count, max_iter=MOST_ROUNDS, weight=None
    )
    return np.array([ranks[page] for page in range(page_count)])


def sparse_pagerank(page_count: int, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
    from scipy.sparse import csr_array

    out_degree = np.bincount(sources, minlength=page_count)
    follow = csr_array((1 / out_degree[sources], (targets, sources)), (page_count, page_count))
    dead_ends = out_degree == 0
    ranks = np.full(page_count, 1 / page_count)
    for _ in range(MOST_ROUNDS):
        spread = (DAMPING * ranks[dead_ends].sum() + 1 - DAMPING) / page_count
        previous, ranks = ranks, DAMPING * (follow @ ranks) + spread
        if np.abs(ranks - previous).sum() < TOLERANCE:
            break
    return ranks
