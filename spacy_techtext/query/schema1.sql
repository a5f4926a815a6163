-- The tables of schema 1, as far as they can be made to look like those of schema 2.

CREATE VIEW documents AS FROM stored_documents;
CREATE VIEW sentences AS SELECT *, NULL::INTEGER AS page FROM stored_sentences;
CREATE VIEW spans AS
SELECT * REPLACE (CASE WHEN entry IS NOT NULL THEN struct_insert(entry, lineage := []::VARCHAR[]) END AS entry),
    NULL::INTEGER AS page
FROM stored_spans;
CREATE VIEW frames AS
SELECT *, NULL::INTEGER AS page, NULL::INTEGER AS id, 1.0::DOUBLE AS confidence,
    []::STRUCT(kind VARCHAR, frame_id INTEGER, text VARCHAR)[] AS grounds
FROM stored_frames;

CREATE MACRO first_filler(roles, name) AS list_filter(roles, lambda filler: filler.role = name)[1];
CREATE MACRO without_article(text) AS regexp_replace(lower(text), '^(the|an?|this|these|its|their|our)\s+', '');

CREATE VIEW measurements AS
WITH written AS (
    SELECT *, quantity AS q, quantity.kind NOT IN ('range', 'ratio') AS is_single,
        unnest(CASE WHEN quantity.kind IN ('range', 'ratio') THEN [1] ELSE range(1, len(quantity."values") + 1) END) AS i
    FROM spans WHERE layer = 'quantities' AND quantity IS NOT NULL
),
uses AS (
    SELECT doc_id, type, negated, hedged, attributes, filler, first_filler(roles, 'material') AS material,
        first_filler(roles, 'property') AS property
    FROM (SELECT *, unnest(roles) AS filler FROM frames WHERE type <> 'claim')
    WHERE filler.quantity IS NOT NULL AND filler.role NOT IN ('material', 'property', 'medium')
    QUALIFY row_number() OVER (PARTITION BY doc_id, filler.end_char ORDER BY type <> 'measurement') = 1
),
named AS (
    SELECT w.*, u.type, u.negated, u.hedged, u.attributes, u.filler, u.material, u.property AS measured,
        CASE WHEN u.type = 'measurement' THEN u.property.text ELSE u.filler.role END AS property,
        CASE WHEN is_single AND q.comparator IN ('>', '>=') THEN 'low' WHEN is_single AND q.comparator IN ('<', '<=')
            THEN 'high' WHEN is_single THEN 'value' ELSE q.kind END AS shape
    FROM written w LEFT JOIN uses u ON u.doc_id = w.doc_id AND u.filler.end_char = w.end_char
)
SELECT n.doc_id, n.sentence, n.section, n.block, n.text, n.start_char, n.end_char, n.source_start, n.source_end, n.page,
    d.identifiers['doi'] AS doi,
    material.text AS material, without_article(n.material.text) AS material_norm, NULL::VARCHAR AS material_id,
    property, without_article(property) AS property_norm, NULL::VARCHAR AS property_id,
    CASE shape WHEN 'value' THEN q."values"[i] END AS value,
    CASE shape WHEN 'low' THEN q."values"[i] WHEN 'range' THEN list_min(q."values") END AS low,
    CASE shape WHEN 'high' THEN q."values"[i] WHEN 'range' THEN list_max(q."values") END AS high,
    q.uncertainty, q.comparator, q.unit, q.unit_text, q.dimension,
    CASE shape WHEN 'value' THEN q.si_values[i] END AS si_value,
    CASE shape WHEN 'low' THEN q.si_values[i] WHEN 'range' THEN list_min(q.si_values) END AS si_low,
    CASE shape WHEN 'high' THEN q.si_values[i] WHEN 'range' THEN list_max(q.si_values) END AS si_high,
    q.si_uncertainty, q.si_unit, NULL::VARCHAR AS conditions, attributes['change'] AS change,
    coalesce(starts_with(q.unit, 'delta_') AND q.dimension = 'temperature', false) AS is_difference,
    coalesce(negated, false) AS negated, coalesce(hedged, false) AS hedged,
    CASE WHEN type IS NOT NULL THEN 1.0::DOUBLE END AS confidence,
    type AS frame, NULL::INTEGER AS frame_id, filler.role,
    n.material.start_char AS material_start, n.material.end_char AS material_end,
    measured.start_char AS property_start, measured.end_char AS property_end,
    s.text AS sentence_text, n.start_char - s.start_char AS mark_start, n.end_char - s.start_char AS mark_end
FROM named n JOIN sentences s USING (doc_id, sentence) JOIN documents d USING (doc_id);
