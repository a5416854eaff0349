<?php
define('DB_NAME', getenv('DB_NAME'));
define('DB_USER', getenv('DB_USER'));
define('DB_PASSWORD', getenv('DB_PASSWORD'));
define('DB_HOST', getenv('DB_HOST') . ':' . getenv('DB_PORT'));
define('DB_CHARSET', 'utf8mb4');
$table_prefix = 'wp_';

// No request and no mail leaves the site. Filters listed here are in place before WordPress starts.
define('WP_HTTP_BLOCK_EXTERNAL', true);
define('DISABLE_WP_CRON', true);
define('AUTOMATIC_UPDATER_DISABLED', true);
$answer = fn ($function) => [10 => [['function' => $function, 'accepted_args' => 0]]];
$GLOBALS['wp_filter'] = [
    'pre_http_request' => $answer(fn () => new WP_Error('offline', 'Requests are turned off')),
    'pre_wp_mail' => $answer(fn () => true),
    'pre_option_show_avatars' => $answer(fn () => '0'),
];

require_once ABSPATH . 'wp-settings.php';
