-- Each route's cost moves from the base period to the next in three steps. An effect is the
-- difference between two amounts in whole cents, so the three add up exactly.
CREATE OR REPLACE MACRO cost_bridge(base_from, base_to, next_from, next_to) AS TABLE
WITH days AS (
    SELECT
        hub,
        currency,
        route,
        shipped_t,
        total_cost,
        plan_date BETWEEN base_from::DATE AND base_to::DATE AS in_base,
        plan_date BETWEEN next_from::DATE AND next_to::DATE AS in_next
    FROM summary.routes
    WHERE plan_date BETWEEN least(base_from::DATE, next_from::DATE)
        AND greatest(base_to::DATE, next_to::DATE)
),

routes AS (
    SELECT
        hub,
        currency,
        route,
        coalesce(sum(shipped_t) FILTER (in_base), 0) AS base_t,
        coalesce(sum(shipped_t) FILTER (in_next), 0) AS next_t,
        coalesce(sum(total_cost) FILTER (in_base), 0) AS base_cost,
        coalesce(sum(total_cost) FILTER (in_next), 0) AS next_cost
    FROM days
    WHERE in_base OR in_next
    GROUP BY hub, currency, route
),

growth AS (
    SELECT hub, currency, sum(next_t)::DOUBLE / nullif(sum(base_t), 0) AS hub_growth
    FROM routes
    GROUP BY hub, currency
),

steps AS (
    SELECT
        *,
        -- The next period's tonnes in all, shared out and priced as in the base period.
        coalesce((base_cost * hub_growth)::DECIMAL(38, 2), next_cost) AS at_base_mix,
        -- The route's own next tonnes at its base cost per tonne. A new route has none: it is mix.
        coalesce((base_cost::DOUBLE * next_t / nullif(base_t, 0))::DECIMAL(38, 2), next_cost)
            AS at_base_rate
    FROM routes
    JOIN growth USING (hub, currency)
)

SELECT
    hub,
    currency,
    route,
    base_t,
    next_t,
    base_cost,
    at_base_mix - base_cost AS volume_effect,
    at_base_rate - at_base_mix AS mix_effect,
    next_cost - at_base_rate AS rate_effect,
    next_cost
FROM steps;
COMMENT ON MACRO TABLE cost_bridge IS
    'One row is a route, with its change in cost between two periods split into three effects.';
