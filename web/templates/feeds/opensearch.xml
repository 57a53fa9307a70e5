<?xml version="1.0" encoding="UTF-8"?>
{% set title = current_site().title %}
<OpenSearchDescription xmlns="http://a9.com/-/spec/opensearch/1.1/">
  <ShortName>{{ title[:16] }}</ShortName>
  <Description>Search {{ title }}</Description>
  <InputEncoding>UTF-8</InputEncoding>
  <Image type="image/svg+xml">{{ url_for("static", filename="icon.svg", _external=true) }}</Image>
  <Url type="text/html" template="{{ url_for('search.results', _external=true) }}?q={searchTerms}"/>
  <Url type="application/atom+xml" indexOffset="0" template="{{ url_for('integrations.atom', _external=true) }}?q={searchTerms}&amp;limit={count?}&amp;offset={startIndex?}"/>
  <Url type="application/opensearchdescription+xml" rel="self" template="{{ request.base_url }}"/>
</OpenSearchDescription>
