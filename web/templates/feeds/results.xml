<?xml version="1.0" encoding="UTF-8"?>
{% set root = request.host_url.rstrip("/") %}
<feed xmlns="http://www.w3.org/2005/Atom" xmlns:opensearch="http://a9.com/-/spec/opensearch/1.1/">
  <title>{{ answer.query }} · {{ current_site().title }}</title>
  <id>{{ root }}{{ here() }}</id>
  <updated>{{ updated }}</updated>
  <author><name>{{ current_site().title }}</name></author>
  <link rel="self" type="application/atom+xml" href="{{ root }}{{ here(offset=answer.offset or none) }}"/>
  <link rel="alternate" type="text/html" href="{{ root }}{{ here('search.results') }}"/>
  <link rel="search" type="application/opensearchdescription+xml" href="{{ url_for('integrations.opensearch', _external=true) }}"/>
  {% if answer.has_more %}
  <link rel="next" type="application/atom+xml" href="{{ root }}{{ here(offset=answer.offset + answer.limit) }}"/>
  {% endif %}
  <opensearch:totalResults>{{ answer.total }}</opensearch:totalResults>
  <opensearch:startIndex>{{ answer.offset }}</opensearch:startIndex>
  <opensearch:itemsPerPage>{{ answer.limit }}</opensearch:itemsPerPage>
  <opensearch:Query role="request" searchTerms="{{ answer.query }}"/>
  {% for hit in answer.hits %}
  {% set details = url_for("pages.details", id=hit.id, _external=true) %}
  <entry>
    <title>{{ hit.title or hit.id }}</title>
    <id>{{ hit.id if hit.id is web_address else details }}</id>
    <link href="{{ hit.url if hit.url is web_address else details }}"/>
    <updated>{{ updated }}</updated>
    <summary>{{ hit.snippet }}</summary>
  </entry>
  {% endfor %}
</feed>
