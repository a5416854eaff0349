"""Tells the suites of SQLAlchemy and Alembic what MySQL 8.4 has, where that is not their default."""
from alembic.testing.requirements import SuiteRequirements as OfAlembic
from sqlalchemy.testing import exclusions
from sqlalchemy.testing.requirements import SuiteRequirements as OfSqlAlchemy

PRESENT = """
    autocommit autocommit_isolation boolean_col_expressions check_constraint_reflection
    comment_reflection computed_columns
    computed_columns_reflect_persisted computed_columns_stored computed_columns_virtual
    cross_schema_fk_reflection ctes ctes_with_update_delete date_historic datetime_historic
    datetime_literals dbapi_lastrowid delete_from emulated_lastrowid except_
    expression_server_defaults fk_constraint_option_reflection_ondelete_restrict
    fk_constraint_option_reflection_onupdate_restrict fk_ondelete_is_reflected
    fk_onupdate_is_reflected foreign_key_constraint_name_reflection
    foreign_key_constraint_option_reflection_ondelete
    foreign_key_constraint_option_reflection_onupdate foreign_keys_reflect_as_index has_temp_table
    implicit_default_schema indexes_check_column_order inline_check_constraint_reflection intersect
    isolation_level json_type legacy_unconditional_json_extract mod_operator_as_percent_sign
    nvarchar_types order_by_label_with_expression percent_schema_names
    precision_numerics_enotation_small precision_numerics_many_significant_digits
    precision_numerics_retains_significant_digits reflect_table_options reflects_fk_options
    regexp_match regexp_replace savepoints schema_create_delete server_defaults
    skip_autocommit_rollback supports_bitwise_and supports_bitwise_or supports_bitwise_shift
    supports_bitwise_xor table_ddl_if_exists tuple_in two_phase_transactions unicode_ddl
    unique_constraints_reflect_as_index unique_index_reflect_as_unique_constraints update_from
    view_column_reflection views window_functions
"""

ABSENT = """
    date_implicit_bound datetime_implicit_bound datetime_microseconds precision_generic_float_type
    sql_expression_limit_offset time_implicit_bound time_microseconds unbounded_varchar
"""


class Requirements(OfSqlAlchemy, OfAlembic):
    def get_isolation_levels(self, config):
        levels = ["SERIALIZABLE", "READ UNCOMMITTED", "READ COMMITTED", "REPEATABLE READ"]
        return {"default": "REPEATABLE READ", "supported": [*levels, "AUTOCOMMIT"]}

    def get_order_by_collation(self, config):
        return "utf8mb4_bin"


for name in PRESENT.split():
    setattr(Requirements, name, property(lambda self: exclusions.open()))
for name in ABSENT.split():
    setattr(Requirements, name, property(lambda self: exclusions.closed()))
