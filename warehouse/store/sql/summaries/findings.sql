-- One row is a carrier on a route on a date whose invoices disagree with the current plan.
WITH charges AS (
    SELECT plan_id, carrier, kind, route, weight_kg, cost FROM store.loads
    UNION ALL
    SELECT plan_id, freighter, 'freighter', route, 0, cost FROM store.launches
    UNION ALL
    SELECT plan_id, flight, 'belly', route, weight_kg, cost FROM store.empty_space
),

invoiced_period AS (
    SELECT min(plan_date) AS first_date, max(plan_date) AS last_date
    FROM store.invoice_lines
    WHERE hub = $hub
),

planned AS (
    SELECT
        plan_date,
        carrier_key(carrier) AS carrier_key,
        route,
        min(carrier) AS planned_carrier,
        min(kind) AS kind,
        sum(weight_kg) AS planned_kg,
        sum(cost) AS planned_amount,
        -- The plan rounds each line to the cent, while a carrier may round only their sum.
        (count(*) // 2) * 0.01 AS rounding
    FROM chosen
    JOIN invoiced_period ON plan_date BETWEEN first_date AND last_date
    JOIN charges USING (plan_id)
    WHERE plan_id >= $oldest_plan
    GROUP BY ALL
),

billed AS (
    SELECT
        plan_date,
        carrier_key(carrier) AS carrier_key,
        route,
        min(carrier) AS billed_carrier,
        sum(billed_kg) AS billed_kg,
        sum(billed_amount) AS billed_amount,
        count(*) AS line_count,
        count(*) > count(DISTINCT (billed_kg, billed_amount)) AS repeats_a_line,
        list((concat(file, ' [' || sheet || ']'), file_row)) AS places
    FROM store.invoice_lines
    WHERE hub = $hub AND plan_date BETWEEN $first AND $last
    GROUP BY ALL
),

matched AS (
    SELECT
        *,
        billed_amount > planned_amount + rounding OR billed_kg > planned_kg AS bills_too_much,
        -- Most hubs get no invoice for their own aircraft.
        kind = 'belly'
            OR bool_or(kind = 'freighter' AND line_count > 0) OVER (PARTITION BY plan_date)
            AS expects_a_bill
    FROM planned
    FULL JOIN billed USING (plan_date, carrier_key, route)
),

judged AS (
    SELECT
        *,
        CASE
            WHEN planned_carrier IS NULL THEN 'unplanned'
            WHEN billed_carrier IS NULL THEN if(expects_a_bill, 'missing', NULL)
            WHEN bills_too_much AND line_count > 1
                AND (repeats_a_line OR billed_kg >= 2 * planned_kg) THEN 'doubled'
            WHEN bills_too_much THEN 'overbilled'
        END AS finding
    FROM matched
)

SELECT
    $hub::VARCHAR AS hub,
    plan_date,
    plan_id,
    finding,
    coalesce(planned_carrier, billed_carrier) AS carrier,
    route,
    (coalesce(planned_kg, 0) * 0.001)::DECIMAL(18, 3) AS planned_t,
    (if(billed_carrier IS NULL, 0, billed_kg) * 0.001)::DECIMAL(18, 3) AS billed_t,
    coalesce(planned_amount, 0)::DECIMAL(18, 2) AS planned_amount,
    coalesce(billed_amount, 0)::DECIMAL(18, 2) AS billed_amount,
    array_to_string(
        [place[1] || ' row ' || place[2] FOR place IN list_sort(places)], '; '
    ) AS invoice_rows
FROM judged
LEFT JOIN chosen USING (plan_date)
WHERE finding IS NOT NULL
ORDER BY plan_date, carrier, route
