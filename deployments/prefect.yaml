# ACSP on a Prefect work pool, instead of `acsp serve`. ACSP must be installed where the worker runs.
#
#   export PREFECT_API_URL=http://127.0.0.1:4200/api
#   prefect worker start --pool acsp --type process &
#   ACSP_CODE=NKG ACSP_HUB=/srv/acsp/nanjing ACSP_CRON="0 20 * * *" ACSP_TIMEZONE=Asia/Shanghai \
#     prefect --no-prompt deploy --all --prefect-file deployments/prefect.yaml
#
# ACSP_HUB is the hub's folder as the worker sees it. Results go to `out` in that folder, unless you
# add an `out` parameter below. Deploy once for each hub.
name: acsp

pull: []  # the flows come from the installed package

definitions:
  hub: &hub
    name: "{{ $ACSP_CODE }}"
    parameters:
      hub: "{{ $ACSP_HUB }}"
    work_pool:
      name: acsp
      job_variables:
        env:
          DO_NOT_TRACK: "1"
          PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY: "false"
          PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS: "false"

deployments:
  - <<: *hub
    entrypoint: flows.daily.plan_day
    schedules:
      - slug: daily
        cron: "{{ $ACSP_CRON }}"
        timezone: "{{ $ACSP_TIMEZONE }}"

  - <<: *hub
    entrypoint: flows.replanning.replan_day

  - <<: *hub
    entrypoint: flows.backfilling.backfill_days
