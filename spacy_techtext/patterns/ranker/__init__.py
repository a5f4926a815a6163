"""The learnt ranker, which finds procedures and links quantities and procedures to the phrases around them.

`phrases` cuts sentences into phrases, `features` describes pairs of them, `network` scores the pairs, and `links`
turns the scores into frames. All but the last step work on the arrays of a whole batch.
"""
