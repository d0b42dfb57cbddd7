-- Format 1. A released migration is never edited: add the next number instead.
--
-- A column's meaning is in columns.toml. Rates and distances are text, since no DECIMAL keeps every
-- digit that a hub may give. No key is declared, since DuckDB 1.0 cannot open a file that holds a
-- newer release's index; ids and versions are given out under the writers' lock.

CREATE SCHEMA store;

CREATE TABLE store.migrations (
    format_version   INTEGER NOT NULL,
    software_version VARCHAR NOT NULL,
    applied_utc      TIMESTAMP NOT NULL
);
COMMENT ON TABLE store.migrations IS 'One row is a migration that this file has had.';

-- What was read from the hubs' folders.

CREATE TABLE store.source_files (
    hub         VARCHAR NOT NULL,
    folder      VARCHAR NOT NULL CHECK (folder IN ('volumes', 'invoices')),
    file        VARCHAR NOT NULL,
    sha256      VARCHAR NOT NULL,
    stamp       VARCHAR,
    reading_key VARCHAR NOT NULL,
    plan_dates  DATE[] NOT NULL,
    notices     VARCHAR NOT NULL
);
COMMENT ON TABLE store.source_files IS
    'One row is a file that was in a hub''s folder when it was last read.';

CREATE TABLE store.volumes (
    hub        VARCHAR NOT NULL,
    plan_date  DATE NOT NULL,
    route      VARCHAR NOT NULL,
    mail_class VARCHAR NOT NULL,
    ready_time TIME,
    ready_days INTEGER,
    weight_kg  BIGINT NOT NULL CHECK (weight_kg >= 0)
);
COMMENT ON TABLE store.volumes IS 'One row is a lot of mail, as its date''s files last gave it.';

CREATE TABLE store.volume_sources (
    hub          VARCHAR NOT NULL,
    plan_date    DATE NOT NULL,
    file         VARCHAR NOT NULL,
    sha256       VARCHAR NOT NULL,
    ingested_utc TIMESTAMP NOT NULL
);
COMMENT ON TABLE store.volume_sources IS
    'One row is a file, perhaps since archived, that a date''s volumes come from.';

CREATE TABLE store.invoice_lines (
    hub           VARCHAR NOT NULL,
    plan_date     DATE NOT NULL,
    carrier       VARCHAR NOT NULL,
    route         VARCHAR NOT NULL,
    billed_kg     BIGINT,
    billed_amount DECIMAL(18, 2) NOT NULL,
    file          VARCHAR NOT NULL,
    sheet         VARCHAR,
    file_row      INTEGER NOT NULL,
    sha256        VARCHAR NOT NULL
);
COMMENT ON TABLE store.invoice_lines IS 'One row is a line of an invoice.';

-- What was published. Rows are only added; `is_current` is the one value that ever changes.

CREATE TABLE store.plans (
    plan_id          INTEGER NOT NULL,
    hub              VARCHAR NOT NULL,
    plan_date        DATE NOT NULL,
    version          INTEGER NOT NULL CHECK (version >= 1),
    is_current       BOOLEAN NOT NULL,
    made_by          VARCHAR NOT NULL,
    replanned_minute INTEGER,
    published_utc    TIMESTAMP NOT NULL,
    software_version VARCHAR NOT NULL,
    language         VARCHAR NOT NULL,

    currency                   VARCHAR NOT NULL,
    timezone                   VARCHAR NOT NULL,
    day_starts                 TIME NOT NULL,
    cutoff_min                 INTEGER NOT NULL,
    freighters_earliest_minute INTEGER,
    freighters_latest_minute   INTEGER,

    algorithm    VARCHAR NOT NULL,
    runs         INTEGER NOT NULL,
    seed         BIGINT NOT NULL,
    workers      BIGINT,
    time_limit_s DOUBLE NOT NULL,
    proof        BOOLEAN NOT NULL,

    status         VARCHAR NOT NULL,
    found_by       VARCHAR NOT NULL,
    lower_bound    DECIMAL(18, 2),
    search_cost    DECIMAL(18, 2),
    change_cost    DECIMAL(18, 2) NOT NULL,
    search_seconds DOUBLE NOT NULL,
    proof_seconds  DOUBLE NOT NULL,
    timed_out      BOOLEAN NOT NULL,

    shipped_kg                 BIGINT NOT NULL,
    unshipped_kg               BIGINT NOT NULL,
    shortfall_kg               BIGINT NOT NULL,
    freighter_fixed_cost       DECIMAL(18, 2) NOT NULL,
    freighter_variable_cost    DECIMAL(18, 2) NOT NULL,
    belly_cost                 DECIMAL(18, 2) NOT NULL,
    unused_commitment_cost     DECIMAL(18, 2) NOT NULL,
    unshipped_cost             DECIMAL(18, 2) NOT NULL,
    total_cost                 DECIMAL(18, 2) NOT NULL,
    rule_of_thumb_cost         DECIMAL(18, 2) NOT NULL,
    rule_of_thumb_shortfall_kg BIGINT NOT NULL,
    saving                     DECIMAL(18, 2),

    CHECK (lower_bound <= total_cost),
    CHECK (total_cost = freighter_fixed_cost + freighter_variable_cost + belly_cost
                        + unused_commitment_cost + unshipped_cost)
);
COMMENT ON TABLE store.plans IS
    'One row is a published version: its day''s rules, its settings and its totals.';

CREATE TABLE store.plan_sources (
    plan_id INTEGER NOT NULL,
    file    VARCHAR NOT NULL,
    sha256  VARCHAR NOT NULL
);
COMMENT ON TABLE store.plan_sources IS
    'One row is a volumes file that a plan''s date came from when the plan was published.';

-- Each plan has its own copy of the day's input, so that no later edit can change its figures.

CREATE TABLE store.routes (
    plan_id          INTEGER NOT NULL,
    route            VARCHAR NOT NULL,
    route_name       VARCHAR,
    distance_km_text VARCHAR NOT NULL,
    flight_min       INTEGER
);
COMMENT ON TABLE store.routes IS 'One row is a route, as a plan knew it.';

CREATE TABLE store.freighters (
    plan_id           INTEGER NOT NULL,
    freighter         VARCHAR NOT NULL,
    type              VARCHAR,
    capacity_kg       BIGINT NOT NULL,
    fixed_cost_text   VARCHAR NOT NULL,
    cost_per_tkm_text VARCHAR NOT NULL,
    range_km_text     VARCHAR
);
COMMENT ON TABLE store.freighters IS 'One row is a freighter in a plan''s fleet, used or not.';

CREATE TABLE store.freighter_routes (
    plan_id         INTEGER NOT NULL,
    freighter       VARCHAR NOT NULL,
    route           VARCHAR NOT NULL,
    capacity_kg     BIGINT,
    fixed_cost_text VARCHAR
);
COMMENT ON TABLE store.freighter_routes IS
    'One row is a freighter''s terms on a route in a plan. NULL leaves the freighter''s own.';

CREATE TABLE store.flights (
    plan_id           INTEGER NOT NULL,
    flight            VARCHAR NOT NULL,
    route             VARCHAR NOT NULL,
    airline           VARCHAR,
    departs_minute    INTEGER,
    flight_min        INTEGER,
    capacity_kg       BIGINT NOT NULL,
    committed_kg      BIGINT NOT NULL,
    cost_per_tkm_text VARCHAR NOT NULL
);
COMMENT ON TABLE store.flights IS
    'One row is a passenger flight''s space on a route on a plan''s day, used or not.';

CREATE TABLE store.classes (
    plan_id                   INTEGER NOT NULL,
    mail_class                VARCHAR NOT NULL,
    arrive_by_minute          INTEGER,
    unshipped_cost_per_t_text VARCHAR,
    freighter_only            BOOLEAN NOT NULL
);
COMMENT ON TABLE store.classes IS 'One row is the rules of a class of mail in a plan.';

CREATE TABLE store.lots (
    plan_id      INTEGER NOT NULL,
    route        VARCHAR NOT NULL,
    mail_class   VARCHAR NOT NULL,
    ready_minute INTEGER,
    weight_kg    BIGINT NOT NULL
);
COMMENT ON TABLE store.lots IS 'One row is a lot of mail that a plan had to ship.';

-- The plan itself. The costs in these four tables add up to its total.

CREATE TABLE store.loads (
    plan_id        INTEGER NOT NULL,
    line           INTEGER NOT NULL,
    carrier        VARCHAR NOT NULL,
    kind           VARCHAR NOT NULL CHECK (kind IN ('freighter', 'belly')),
    route          VARCHAR NOT NULL,
    mail_class     VARCHAR NOT NULL,
    ready_minute   INTEGER,
    departs_minute INTEGER,
    ready_at       TIMESTAMP,
    departs        TIMESTAMP,
    weight_kg      BIGINT NOT NULL CHECK (weight_kg > 0),
    cost           DECIMAL(18, 2) NOT NULL
);
COMMENT ON TABLE store.loads IS 'One row is a lot''s mail on one carrier in a plan.';

CREATE TABLE store.launches (
    plan_id        INTEGER NOT NULL,
    line           INTEGER NOT NULL,
    freighter      VARCHAR NOT NULL,
    route          VARCHAR NOT NULL,
    departs_minute INTEGER,
    cost           DECIMAL(18, 2) NOT NULL
);
COMMENT ON TABLE store.launches IS
    'One row is a freighter that flies in a plan, with its fixed cost.';

CREATE TABLE store.empty_space (
    plan_id   INTEGER NOT NULL,
    line      INTEGER NOT NULL,
    flight    VARCHAR NOT NULL,
    route     VARCHAR NOT NULL,
    weight_kg BIGINT NOT NULL CHECK (weight_kg > 0),
    cost      DECIMAL(18, 2) NOT NULL
);
COMMENT ON TABLE store.empty_space IS
    'One row is committed belly space that a plan pays for and leaves empty.';

CREATE TABLE store.unshipped (
    plan_id      INTEGER NOT NULL,
    line         INTEGER NOT NULL,
    route        VARCHAR NOT NULL,
    mail_class   VARCHAR NOT NULL,
    ready_minute INTEGER,
    weight_kg    BIGINT NOT NULL CHECK (weight_kg > 0),
    must_fly     BOOLEAN NOT NULL,
    reason       VARCHAR NOT NULL,
    cost         DECIMAL(18, 2) NOT NULL
);
COMMENT ON TABLE store.unshipped IS 'One row is the part of a lot that a plan leaves behind.';

-- How it was found and checked.

CREATE TABLE store.runs (
    plan_id      INTEGER NOT NULL,
    line         INTEGER NOT NULL,
    seed         BIGINT NOT NULL,
    algorithm    VARCHAR NOT NULL,
    outcome      VARCHAR NOT NULL,
    total_cost   DECIMAL(18, 2),
    unshipped_kg BIGINT,
    shortfall_kg BIGINT,
    seconds      DOUBLE NOT NULL,
    timed_out    BOOLEAN NOT NULL,
    error        VARCHAR,
    history      DOUBLE[] NOT NULL,
    packed_plan  BLOB
);
COMMENT ON TABLE store.runs IS 'One row is one seed''s search for a plan.';

CREATE TABLE store.checks (
    plan_id INTEGER NOT NULL,
    line    INTEGER NOT NULL,
    name    VARCHAR NOT NULL,
    passed  BOOLEAN NOT NULL,
    detail  VARCHAR NOT NULL
);
COMMENT ON TABLE store.checks IS 'One row is one check of the audit that a plan passed.';
