/** The applications of Django's tests that are about the database. */
import { debianPackages, debianSource } from "../install.ts";
import { pathOf, runReporting, type Suite } from "../suite.ts";

const PACKAGES = [
  "tzdata",
  ...["asgiref", "mysqldb", "sqlparse", "tz", "yaml"].map((name) => `python3-${name}`),
];

const APPLICATIONS = `
  aggregation aggregation_regress annotations async backends basic bulk_create constraints
  custom_columns custom_lookups custom_managers custom_pk datatypes dates datetimes db_functions
  defer defer_regress delete delete_regress expressions expressions_case expressions_window
  extra_regress field_defaults filtered_relation fixtures fixtures_regress force_insert_update
  foreign_object generic_relations generic_relations_regress get_earliest_or_latest get_or_create
  indexes inspectdb introspection lookup m2m_and_m2o m2m_intermediary m2m_multiple m2m_recursive
  m2m_regress m2m_through m2m_through_regress m2o_recursive many_to_many many_to_one
  many_to_one_null migrations model_fields model_indexes model_inheritance
  model_inheritance_regress model_regress multiple_database nested_foreign_keys null_fk
  null_fk_ordering null_queries one_to_one or_lookups order_with_respect_to ordering
  prefetch_related proxy_models queries raw_query reserved_names reverse_lookup schema
  select_for_update select_related select_related_onetoone select_related_regress string_lookup
  timezones transaction_hooks transactions unmanaged_models update update_only_fields xor_lookups`;

const SPATIAL_APPLICATIONS = "distapp geoapp gis_migrations inspectapp layermap relatedapp";

function djangoSuite(engine: string, packages: string[], labels: string[]) {
  return {
    databases: ["django_default", "django_other"],
    async install() {
      await debianPackages(packages);
      return await debianSource("python-django");
    },
    run: (trial) =>
      runReporting(trial, [
        "/usr/bin/python3",
        "runtests.py",
        "--settings=vaquita_settings",
        "--noinput",
        "--parallel=1",
        ...trial.only.length > 0 ? trial.only : labels,
      ], {
        cwd: `${trial.home}/tests`,
        env: { PYTHONPATH: `${trial.home}:${pathOf("django")}`, ENGINE: engine },
      }),
  } satisfies Partial<Suite>;
}

export const DJANGO: Suite = {
  ...djangoSuite("django.db.backends.mysql", PACKAGES, APPLICATIONS.trim().split(/\s+/)),
  fewestPassing: 4750,
  timed: [
    "AggregateTestCase.test_aggregation_default_using_date_from_database",
    "AggregateTestCase.test_aggregation_default_using_datetime_from_database",
    "AggregateTestCase.test_aggregation_default_using_time_from_database",
    "AtomicMySQLTests",
    "DatabaseTests.test_auto_now",
    "NowTests",
    "SelectForUpdateTests.test_block",
    "SelectForUpdateTests.test_nowait_raises_error_on_block",
    "SelectForUpdateTests.test_raw_lock_not_available",
    "SelectForUpdateTests.test_skip_locked_skips_locked_rows",
    "UpdateOrCreateTransactionTests",
  ],
  excused: {
    "On MySQL too: it needs a database in utf8mb3, with that set's default collation": [
      "db_functions.comparison.test_collate.CollateTests.test_collate_filter_ci",
      "db_functions.comparison.test_collate.CollateTests.test_language_collation_order_by",
      "lookup.tests.LookupTests.test_exclude",
      "schema.tests.SchemaTests.test_func_index_collate",
      "schema.tests.SchemaTests.test_func_unique_constraint_collate",
    ],
  },
};

export const GEODJANGO: Suite = {
  ...djangoSuite(
    "django.contrib.gis.db.backends.mysql",
    [...PACKAGES, "libgdal32"],
    SPATIAL_APPLICATIONS.split(" ").map((name) => `gis_tests.${name}`),
  ),
  fewestPassing: 118,
  excused: {},
};
