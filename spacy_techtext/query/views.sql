-- What a question can list. Each view has doc_id, sentence, section, start_char and sentence_text, with the range of
-- the row's own words in that text as mark_start and mark_end.

CREATE MACRO fillers(roles, name) AS list_filter(roles, lambda filler: filler.role = name);
CREATE MACRO joined(parts) AS nullif(array_to_string(list_transform(parts, lambda part: part.text), '; '), '');

CREATE VIEW sentence_rows AS
SELECT s.doc_id, d.identifiers['doi'] AS doi, s.page, s.section, s.sentence, s.text AS sentence_text,
    s.start_char, s.end_char, s.source_start, s.source_end, 0 AS mark_start, 0 AS mark_end
FROM sentences s JOIN documents d USING (doc_id);

CREATE VIEW framed_sentences AS
SELECT f.*, s.doi, s.sentence_text, greatest(f.start_char - s.start_char, 0) AS mark_start,
    f.end_char - s.start_char AS mark_end
FROM frames f JOIN sentence_rows s USING (doc_id, sentence);

CREATE VIEW frame_rows AS
SELECT doc_id, doi, page, section, sentence, type AS frame, id AS frame_id, "pivot",
    array_to_string(list_transform(roles, lambda filler: filler.role || ': ' || filler.text), '; ') AS roles,
    joined(fillers(roles, 'material')) AS material, negated, hedged, confidence,
    sentence_text, start_char, end_char, source_start, source_end, mark_start, mark_end
FROM framed_sentences;

-- "Does not support" is against. Where a claim takes a side on cited works, its content is the author's own finding.
CREATE VIEW claim_rows AS
SELECT doc_id, doi, page, section, sentence, id AS frame_id,
    CASE
        WHEN attributes['target'] = 'work' AND len(fillers(roles, 'content')) > 0 THEN 'supports'
        WHEN NOT negated THEN attributes['stance']
        WHEN attributes['stance'] = 'supports' THEN 'contradicts'
        ELSE 'supports'
    END AS stance,
    joined(fillers(roles, 'content')) AS content, joined(fillers(roles, 'evidence')) AS evidence,
    joined(fillers(roles, 'citations')) AS citations, joined(grounds) AS grounds,
    list_filter(list_transform(grounds, lambda ground: ground.frame_id), lambda id: id IS NOT NULL) AS ground_ids,
    hedged, confidence, sentence_text, start_char, end_char, source_start, source_end, mark_start, mark_end
FROM framed_sentences WHERE type = 'claim';

CREATE VIEW citation_rows AS
WITH cited AS (SELECT *, unnest(citation.targets) AS target FROM spans WHERE layer = 'citations'),
entries AS (SELECT doc_id, unnest(bibliography) AS entry FROM documents),
sides AS (
    SELECT doc_id, filler.start_char, filler.end_char, attributes['stance'] AS stance, hedged, confidence, grounds
    FROM (SELECT *, unnest(fillers(roles, 'citations')) AS filler FROM frames WHERE type = 'claim')
    WHERE attributes['target'] = 'work'
)
SELECT c.doc_id, s.doi, c.page, c.section, c.sentence, coalesce(side.stance, 'mentions') AS stance,
    c.text AS citation, e.entry.doi AS cited_doi, e.entry.pmid AS cited_pmid, e.entry.title AS cited_title,
    joined(side.grounds) AS grounds, coalesce(side.hedged, false) AS hedged, side.confidence, s.sentence_text,
    c.start_char, c.end_char, c.source_start, c.source_end,
    c.start_char - s.start_char AS mark_start, c.end_char - s.start_char AS mark_end
FROM cited c
JOIN entries e ON e.doc_id = c.doc_id AND e.entry.id = c.target
JOIN sentence_rows s ON s.doc_id = c.doc_id AND s.sentence = c.sentence
LEFT JOIN sides side ON side.doc_id = c.doc_id AND side.start_char < c.end_char AND c.start_char < side.end_char;
