CREATE VIEW freighter_use AS
SELECT
    *,
    (freighter_fixed_cost + freighter_variable_cost)::DECIMAL(18, 2) AS total_cost,
    route IS NOT NULL AS flew,
    CASE WHEN route IS NOT NULL THEN shipped_t::DOUBLE / capacity_t::DOUBLE END AS load_factor
FROM summary.freighters;
COMMENT ON VIEW freighter_use IS
    'One row is a freighter in a current plan. One that stays on the ground has no route.';

CREATE VIEW belly_spend AS
SELECT *, (belly_cost + unused_commitment_cost)::DECIMAL(18, 2) AS total_cost
FROM summary.airlines;
COMMENT ON VIEW belly_spend IS 'One row is what a current plan pays one airline.';

CREATE VIEW unused_commitments AS
SELECT
    hub,
    plan_date,
    plan_id,
    flight AS carrier,
    route,
    (weight_kg::DECIMAL(15, 0) * 0.001)::DECIMAL(18, 3) AS weight_t,
    cost
FROM store.empty_space
JOIN store.plans USING (plan_id)
WHERE is_current;
COMMENT ON VIEW unused_commitments IS
    'One row is committed belly space that a current plan pays for and leaves empty.';

CREATE VIEW invoice_findings AS
SELECT
    * EXCLUDE (invoice_rows),
    (billed_amount - planned_amount)::DECIMAL(18, 2) AS excess_amount,
    invoice_rows
FROM summary.findings;
COMMENT ON VIEW invoice_findings IS
    'One row is a carrier on a route on a date whose invoices disagree with the current plan.';
