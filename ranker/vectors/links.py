"""What the link graph says about a page: PageRank (Brin and Page, 1998), and hubs and
authorities (Kleinberg, 1999), of a whole site or of one query's neighbourhood.
"""

import numpy as np

from indexer import Index

DAMPING = 0.85
TOLERANCE = 1e-10
"""The L1 change between two rounds at which the iteration stops."""
MAX_ROUNDS = 1000
MAX_NETWORKX_LINKS = 1_000_000
"""networkx needs about 400 bytes for each link; a larger graph goes into a sparse matrix."""
ROOT_PAGES = 20
NEIGHBOURS = 8
"""Of each root page, the neighbourhood takes this many in-links and as many out-links."""
_FAINT_LINK = 1e-3


def content_links(index: Index) -> tuple[np.ndarray, np.ndarray]:
    """Sources and targets. Menu links are left out: with them PageRank measures the template."""
    links = index.links
    return links.source[links.in_content], links.target[links.in_content]


def pagerank(page_count: int, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
    if not len(sources):
        return np.full(page_count, 1 / max(page_count, 1))
    if len(sources) <= MAX_NETWORKX_LINKS:
        return networkx_pagerank(page_count, sources, targets)
    return sparse_pagerank(page_count, sources, targets)


def networkx_pagerank(page_count: int, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
    import networkx

    graph = networkx.DiGraph()
    graph.add_nodes_from(range(page_count))
    graph.add_edges_from(zip(sources.tolist(), targets.tolist(), strict=True))
    # networkx multiplies `tol` by the number of pages.
    ranks = networkx.pagerank(
        graph, alpha=DAMPING, tol=TOLERANCE / page_count, max_iter=MAX_ROUNDS, weight=None
    )
    return np.array([ranks[page] for page in range(page_count)])


def sparse_pagerank(page_count: int, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
    from scipy.sparse import csr_array

    out_degree = np.bincount(sources, minlength=page_count)
    follow = csr_array((1 / out_degree[sources], (targets, sources)), (page_count, page_count))
    dead_ends = out_degree == 0
    ranks = np.full(page_count, 1 / page_count)
    for _ in range(MAX_ROUNDS):
        spread = (DAMPING * ranks[dead_ends].sum() + 1 - DAMPING) / page_count
        previous, ranks = ranks, DAMPING * (follow @ ranks) + spread
        if np.abs(ranks - previous).sum() < TOLERANCE:
            break
    return ranks


def hubs_and_authorities(
    page_count: int, sources: np.ndarray, targets: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each sums to 1, or is all zero where there are no links."""
    if not len(sources):
        return np.zeros(page_count), np.zeros(page_count)
    import networkx
    from scipy.sparse.linalg import svds

    graph = networkx.DiGraph()
    graph.add_edges_from(zip(sources.tolist(), targets.tolist(), strict=True))
    # Where parts of the graph are equally strong, the solver returns any mix of them,
    # negative ones too. One extra hub with a faint link to every authority leaves one solution.
    extra_hub = page_count
    graph.add_edges_from(
        ((extra_hub, target) for target in np.unique(targets).tolist()), weight=_FAINT_LINK
    )
    # The first singular vector. From 3.7 on `networkx.hits` iterates, and stalls on such ties.
    matrix = networkx.adjacency_matrix(graph, dtype=float)
    _, _, (found,) = svds(matrix, k=1, v0=np.ones(len(graph)), maxiter=10_000, tol=0)
    authorities = np.zeros(page_count + 1)
    authorities[list(graph)] = found / found.sum()
    authorities = np.abs(authorities[:page_count]).round(9)
    hubs = np.bincount(sources, authorities[targets], minlength=page_count)
    return hubs / hubs.sum(), authorities / authorities.sum()


def neighbourhood_authority(index: Index, roots: np.ndarray, pagerank: np.ndarray) -> np.ndarray:
    """Every page's authority among `roots` and their best-known neighbours; 0 outside them."""
    links = index.links

    def content(edges: np.ndarray | range) -> np.ndarray:
        numbers = np.asarray(edges, dtype=np.int64)
        return numbers.compress(links.in_content[numbers])

    def best_known(pages: np.ndarray) -> np.ndarray:
        return pages[np.argsort(-pagerank[pages], kind="stable")[:NEIGHBOURS]]

    inside = np.zeros(index.page_count, dtype=bool)
    inside[roots] = True
    for root in roots.tolist():
        inside[best_known(links.source[content(links.into(root))])] = True
        inside[best_known(links.target[content(links.out_of(root))])] = True
    members = np.flatnonzero(inside)
    authority = np.zeros(index.page_count)
    if len(members):
        edges = np.concatenate([content(links.out_of(page)) for page in members.tolist()])
        edges = edges[inside[links.target[edges]]]
        ends = (np.searchsorted(members, end[edges]) for end in (links.source, links.target))
        authority[members] = hubs_and_authorities(len(members), *ends)[1]
    return authority
