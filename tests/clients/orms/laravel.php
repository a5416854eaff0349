<?php
// Laravel's schema builder, query builder and Eloquent, without the rest of the framework.
require 'Illuminate/Database/autoload.php';

use Illuminate\Database\Capsule\Manager as DB;
use Illuminate\Database\Eloquent\Model;
use Illuminate\Database\Eloquent\SoftDeletes;
use Illuminate\Database\QueryException;
use Illuminate\Database\Schema\Blueprint;

// Laravel 8 is older than this PHP.
error_reporting(E_ALL & ~E_DEPRECATED);

function same(mixed $actual, mixed $expected): void
{
    if ($actual !== $expected) {
        throw new Exception('got ' . var_export($actual, true) . ', expected ' . var_export($expected, true));
    }
}

function errorOf(callable $action): ?int
{
    try {
        $action();
        return null;
    } catch (QueryException $error) {
        return $error->errorInfo[1];
    }
}

class Author extends Model
{
    protected $guarded = [];
    protected $casts = ['active' => 'boolean', 'profile' => 'array'];

    public function posts()
    {
        return $this->hasMany(Post::class);
    }

    public function bestPost()
    {
        return $this->hasOne(Post::class)->ofMany('score', 'max');
    }
}

class Post extends Model
{
    use SoftDeletes;

    protected $guarded = [];

    public function tags()
    {
        return $this->belongsToMany(Tag::class);
    }
}

class Tag extends Model
{
    public $timestamps = false;
    protected $guarded = [];
}

$manager = new DB();
$manager->addConnection([
    'driver' => 'mysql',
    'host' => getenv('DB_HOST'),
    'port' => getenv('DB_PORT'),
    'database' => getenv('DB_NAME'),
    'username' => getenv('DB_USER'),
    'password' => getenv('DB_PASSWORD'),
    'charset' => 'utf8mb4',
    'collation' => 'utf8mb4_unicode_ci',
    'strict' => true,
]);
$manager->setEventDispatcher(new Illuminate\Events\Dispatcher());
$manager->setAsGlobal();
$manager->bootEloquent();
$schema = DB::schema();

$schema->create('authors', function (Blueprint $table) {
    $table->id();
    $table->string('email', 80)->unique()->comment('Where to write');
    $table->string('nick', 20)->default('nobody');
    $table->boolean('active')->default(true);
    $table->enum('role', ['reader', 'editor'])->default('reader');
    $table->decimal('balance', 10, 2)->default(0);
    $table->double('rating')->nullable();
    $table->date('born')->nullable();
    $table->dateTime('seen', 3)->useCurrent();
    $table->json('profile')->nullable();
    $table->binary('avatar')->nullable();
    $table->string('domain')->storedAs("substring_index(email, '@', -1)");
    $table->timestamps();
});
$schema->create('posts', function (Blueprint $table) {
    $table->id();
    $table->foreignId('author_id')->constrained()->cascadeOnDelete();
    $table->string('heading', 40)->index();
    $table->text('body')->fulltext();
    $table->smallInteger('score')->default(0);
    $table->timestamps();
});
$schema->create('tags', function (Blueprint $table) {
    $table->id();
    $table->string('name')->unique();
    $table->integer('uses')->default(0);
});
$schema->create('post_tag', function (Blueprint $table) {
    $table->foreignId('post_id')->constrained()->cascadeOnDelete();
    $table->foreignId('tag_id')->constrained();
    $table->primary(['post_id', 'tag_id']);
});

// Doctrine reads the table back to rename and change columns.
$schema->table('posts', function (Blueprint $table) {
    $table->renameColumn('heading', 'title');
    $table->integer('score')->default(1)->change();
    $table->softDeletes()->after('score');
    $table->renameIndex('posts_heading_index', 'by_title');
});
$posts = DB::connection()->getDoctrineSchemaManager()->listTableDetails('posts');
same($posts->getColumn('score')->getDefault(), '1');
same($posts->getIndex('by_title')->getColumns(), ['title']);
same($posts->getForeignKey('posts_author_id_foreign')->onDelete(), 'CASCADE');
same($schema->getColumnType('posts', 'score'), 'integer');
same($schema->hasColumns('posts', ['title', 'deleted_at']), true);

$values = [
    'email' => 'ann@example.com',
    'active' => false,
    'role' => 'editor',
    'balance' => '12.34',
    'rating' => 0.1,
    'born' => '1990-02-03',
    'seen' => '2024-05-06 07:08:09.123',
    'profile' => ['town' => 'Tromsø 🐬', 'languages' => ['no', 'en']],
    'avatar' => "\x00\xff'",
];
$ann = Author::create($values)->fresh();
same($ann->only(array_keys($values)), $values);
same($ann->domain, 'example.com');

$bob = Author::firstOrCreate(['email' => 'bob@example.com']);
[$porpoises, $nets] = $bob->posts()->createMany([
    ['title' => 'Porpoises', 'body' => 'The smallest porpoise', 'score' => 7],
    ['title' => 'Nets', 'body' => 'Fishing without gillnets', 'score' => 2],
]);
$ann->posts()->create(['title' => 'Fjords', 'body' => 'Cold water']);
Tag::insert([['name' => 'sea'], ['name' => 'rare']]);
same($porpoises->tags()->sync([1, 2])['attached'], [1, 2]);

same(Author::with('bestPost')->orderBy('id')->get()->pluck('bestPost.title')->all(), ['Fjords', 'Porpoises']);
same(Author::withSum('posts', 'score')->orderBy('id')->pluck('posts_sum_score')->all(), ['1', '9']);
same(Author::whereHas('posts.tags', fn ($tags) => $tags->where('name', 'RARE'))->value('id'), $bob->id);
same(Author::whereJsonContains('profile->languages', 'no')->whereYear('born', 1990)->count(), 1);
same(Post::whereFullText('body', 'gillnets')->value('title'), 'Nets');
$page = Post::orderBy('title')->paginate(2, ['*'], 'page', 2);
same([$page->total(), $page->pluck('title')->all()], [3, ['Porpoises']]);

Author::whereKey($ann->id)->update(['profile->town' => 'Bodø']);
same(Author::where('profile->town', 'Bodø')->value('email'), $ann->email);
same(Tag::upsert([['name' => 'sea', 'uses' => 5], ['name' => 'ice', 'uses' => 1]], 'name', ['uses']), 3);
same(errorOf(fn () => Author::create($values)), 1062);
same(errorOf(fn () => Tag::destroy(1)), 1451);

DB::connection()->transaction(function ($connection) use ($nets) {
    Post::lockForUpdate()->find($nets->id)->increment('score', 10);
    same(errorOf(fn () => $connection->transaction(function () {
        Post::query()->update(['score' => 0]);
        Tag::create(['name' => 'sea']);
    })), 1062);
});
same($nets->fresh()->score, 12);

$nets->delete();
same([Post::count(), Post::withTrashed()->count()], [2, 3]);
$bob->delete();
same(Post::withTrashed()->pluck('title')->all(), ['Fjords']);

$schema->dropAllTables();
same($schema->hasTable('authors'), false);
