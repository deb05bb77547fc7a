-- The program fills in the checksums of existing rows, in the same transaction.

ALTER TABLE pools ADD COLUMN profile_checksum BLOB NOT NULL DEFAULT x'';
ALTER TABLE pools ADD COLUMN definition_checksum BLOB NOT NULL DEFAULT x'';

ALTER TABLE segments ADD COLUMN notes BLOB NOT NULL DEFAULT x'';
ALTER TABLE segments ADD COLUMN checksum BLOB NOT NULL DEFAULT x'';

ALTER TABLE intake ADD COLUMN notes BLOB NOT NULL DEFAULT x'';
ALTER TABLE intake ADD COLUMN checksum BLOB NOT NULL DEFAULT x'';

-- Where each pool's run in `segments` ends. Without it, a journal that had lost its last
-- segment would look whole.
CREATE TABLE heads (
    pool INTEGER PRIMARY KEY REFERENCES pools ON DELETE CASCADE,
    seq  INTEGER NOT NULL
) STRICT;
INSERT INTO heads
SELECT key, (SELECT coalesce(max(last_seq), 0) FROM segments WHERE pool = key) FROM pools;
