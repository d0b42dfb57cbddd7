-- One row is a freighter in a current plan, whether it flies or not.
WITH aboard AS (
    SELECT plan_id, carrier AS freighter, sum(weight_kg) AS weight_kg, sum(cost) AS cost
    FROM store.loads
    WHERE kind = 'freighter' AND plan_id >= $oldest_plan
    GROUP BY ALL
)

SELECT
    hub,
    plan_date,
    plan_id,
    currency,
    freighter,
    type,
    route,
    (least(fleet.capacity_kg, terms.capacity_kg) * 0.001)::DECIMAL(18, 3) AS capacity_t,
    (coalesce(aboard.weight_kg, 0) * 0.001)::DECIMAL(18, 3) AS shipped_t,
    coalesce(launches.cost, 0) AS freighter_fixed_cost,
    coalesce(aboard.cost, 0)::DECIMAL(18, 2) AS freighter_variable_cost
FROM chosen
JOIN store.freighters AS fleet USING (plan_id)
LEFT JOIN store.launches USING (plan_id, freighter)
LEFT JOIN aboard USING (plan_id, freighter)
LEFT JOIN store.freighter_routes AS terms USING (plan_id, freighter, route)
WHERE plan_id >= $oldest_plan
ORDER BY plan_date, freighter
