-- What the queries in summaries/ share. `chosen` holds the plans that are being summed up.

-- Invoices write a carrier in any case and spacing, and give a flight that leaves twice in one
-- plan day its plain number both times.
CREATE OR REPLACE TEMPORARY MACRO carrier_key(carrier) AS
    upper(regexp_replace(replace(carrier, ' ', ''), '#[0-9]+$', ''));

CREATE OR REPLACE TEMPORARY TABLE chosen AS
SELECT hub, plan_date, plan_id, currency
FROM store.plans
WHERE is_current AND hub = $hub AND plan_date BETWEEN $first AND $last;
