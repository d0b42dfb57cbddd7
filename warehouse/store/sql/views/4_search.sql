CREATE VIEW search_runs AS
SELECT
    hub,
    plan_date,
    plan_id,
    runs.seed,
    runs.algorithm,
    outcome,
    runs.total_cost,
    (runs.unshipped_kg::DECIMAL(15, 0) * 0.001)::DECIMAL(18, 3) AS unshipped_t,
    seconds,
    runs.timed_out,
    error
FROM store.runs
JOIN store.plans USING (plan_id);
COMMENT ON VIEW search_runs IS 'One row is one seed''s search for a published version.';

CREATE VIEW search_quality AS
WITH runs AS (
    SELECT
        plan_id,
        shortfall_kg,
        count(*) AS comparable_runs,
        min(total_cost) AS best_cost,
        sum(total_cost) AS cost_of_all
    FROM store.runs
    GROUP BY plan_id, shortfall_kg
)

SELECT
    hub,
    plan_date,
    plan_id,
    algorithm,
    status,
    found_by,
    total_cost,
    lower_bound,
    search_cost,
    plans.runs,
    coalesce(comparable_runs, 0) AS comparable_runs,
    (best_cost - lower_bound)::DOUBLE / nullif(lower_bound, 0) AS best_run_gap,
    (cost_of_all - comparable_runs * lower_bound)::DOUBLE
        / nullif(comparable_runs * lower_bound, 0) AS mean_run_gap
FROM store.plans
-- Leaving must-fly mail costs nothing, so a run that left more cannot be judged by its cost.
LEFT JOIN runs USING (plan_id, shortfall_kg)
WHERE is_current AND algorithm <> 'exact';
COMMENT ON VIEW search_quality IS
    'One row is a current plan, with how close its crow search came to the proved bound.';
