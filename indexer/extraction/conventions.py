"""Names that content management systems are known to use, as regular expressions.

This is the one place for them. Each helps a rule that also works from a page's structure alone.
"""

# Whole class names and ids.
COMMENTS_NAMES = (
    "(?:(?:post|article|entry|user|reader|blog|page|wp-block(?:-post)?|gh)[-_]{1,2})?comments"
    "(?:[-_]{1,2}(?:area|list|section|wrap|wrapper|container|block|thread))?"
    "|comment[-_]{0,2}(?:list|wrapper|section|area|thread|respond|template)"
    "|field--type-comment|disqus_thread|isso-thread|replies|responses|kommentare|commentaires"
    "|comentarios|woocommerce-reviews|(?:product|customer)[-_]reviews"
)
TEASERS_NAMES = (
    "(?:[a-z]+[-_]{1,2})?(?:related|recommended|similar|popular|recent|latest|more|trending)"
    "[-_]{0,2}(?:posts|articles|stories|products|content|news|items|pages|reading)"
    "|related|recommendations|read[-_]?next|read-more-wrap|up-?sells|cross-?sells|yarpp"
)

# Classes of <body>.
LIST_BODY_CLASSES = (
    "archive|search-results|(?:tag|author)-template|path-taxonomy|ns-14|template-collection"
    "|catalog-category-view"
)
DISCUSSION_BODY_CLASSES = "ns-talk"

# Parts of an address after the host, in lower case.
LIST_ADDRESSES = (
    r"/(?:product[-_])?(?:tags?|categor(?:y|ies|ia|ias|ie)|kategorien?|authors?|autor|label)"
    r"(?:/[^/?]+){0,3}/?(?:\?|$)"
    r"|/(?:archives?|collections(?:/[^/?]+)?|taxonomy/term/\d+)/?(?:\?|$)"
    r"|/(?:19|20)\d\d(?:/\d\d?){0,2}/?$"
    r"|[/=](?:category|kategorie|catégorie|categoría|categoria|категория|tag):"
    r"|[?&](?:tag|cat|category|author|idx|m)="
)
LATER_PAGE_ADDRESSES = (
    r"/page[/-]?(?!1\b)\d+(?:/|\.html|$)|[?&](?:paged?|start|offset)=(?![01]\b)\d|[?&]pagefrom="
)
DISCUSSION_ADDRESSES = r"[/=](?:\w+_)?(?:talk|diskussion|discussion|discusión|обсуждение):"

# Words in headings and lines.
LIST_WORDS = frozenset(
    {"tag", "tags", "tagged", "category", "author", "archive", "archives", "posts", "articles"}
    | {"kategorie", "schlagwort", "catégorie", "étiquette", "categoría", "etiqueta", "categoria"}
)
"""In the title of a list, these are no part of its name."""
COMMENT_WORDS = (
    r"comments?|repl(?:y|ies)|responses?|thoughts?|reviews?|kommentare?|antworten|commentaires?"
    r"|comentarios?|comentários?|commenti|reacties?|komentarz\w*|комментари\w+"
)
EDITED_WORDS = (
    r"last (?:edit|modifi|updat|chang|revis|review)\w*|(?:updated|modified|edited)(?: on|:)"
    r"|^updated|zuletzt|letzte änderung|aktualisiert|dernière (?:modification|mise)|mise? à jour"
    r"|última (?:vez|actualización|modifica\w+|atualização)|ultima (?:volta|modifica)"
    r"|laatst (?:bewerkt|gewijzigd|bijgewerkt)|ostatnio (?:edytowan|zmien)\w+"
    r"|последн\w+ (?:раз|изменение)|最終更新|最后(?:编辑|更新|修改)"
)
PUBLISHED_WORDS = r"^(?:posted|published|veröffentlicht|publié|publicado|pubblicato)"
MONTHS = (
    "jan|jän|ene|gen|sty|янв",
    "feb|fév|fev|lut|фев",
    "mar|mär|maa|мар",
    "apr|avr|abr|kwi|апр",
    "may|mai|mag|mei|maj|ма[яй]",
    "jun|juin|giu|cze|июн",
    "jul|juil|lug|lip|июл",
    "aug|aoû|ago|sie|авг",
    "sep|set|wrz|сен",
    "oct|okt|ott|out|paź|окт",
    "nov|lis|ноя",
    "dec|dez|déc|dic|gru|дек",
)
"""How the name of each month begins."""

ICON_WORDS = (
    "icon|logo|image|img|photo|picture|thumbnail|avatar|banner|spacer|bullet|arrow|emoji|badge"
    "|next|prev|previous|up|home|note|tip|warning|caution|important"
)

# Folders of a manual that name a version in words. The first current one is preferred.
CURRENT_VERSIONS = ("current", "stable", "latest")
FUTURE_VERSIONS = ("dev", "devel", "main", "master", "next", "nightly", "beta", "trunk")
PAST_VERSIONS = ("old", "legacy")
