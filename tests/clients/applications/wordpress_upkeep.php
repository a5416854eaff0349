<?php
// Runs in an installed site: its timed jobs, and then a list of what an upgrade would change.
require 'wp-load.php';
require ABSPATH . 'wp-admin/includes/upgrade.php';

delete_expired_transients(true);
wp_scheduled_delete();
wp_delete_auto_drafts();
get_calendar(true, false);
wp_get_archives(['type' => 'weekly', 'show_post_count' => true, 'echo' => false]);
echo json_encode(dbDelta(wp_get_db_schema(), false));
