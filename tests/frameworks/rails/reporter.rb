# Loads the test files that FILES names, and writes each outcome as runReporting in suite.ts reads it.
require "logger"
require "cases/helper"

# Rails relies on an option that came with Ruby 3.3.
if RUBY_VERSION < "3.3"
  def SecureRandom.alphanumeric(length = 16, chars: [*"A".."Z", *"a".."z", *"0".."9"])
    Array.new(length) { chars.sample(random: self) }.join
  end
end

class OutcomeReporter < Minitest::AbstractReporter
  def start
    @file = File.open(ENV.fetch("RESULTS"), "w")
    @file.sync = true
  end

  def record(result)
    status = result.passed? ? "passed" : result.skipped? ? "skipped" : "failed"
    @file.puts "#{status} #{result.klass}##{result.name.gsub(/\s/, "_")}"
  end

  def report
    @file.puts "end"
  end
end

def Minitest.plugin_outcomes_init(_options)
  reporter << OutcomeReporter.new
end
Minitest.extensions << "outcomes"

ENV.fetch("FILES").split(":").each do |file|
  require file
rescue LoadError => error
  warn "Left out #{file}: #{error.message}"
end
