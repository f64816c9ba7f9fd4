#include "arguments.h"

#include <CLI/CLI.hpp>

#include "analysis/option_table.h"
#include "commands.h"
#include "model/option_table.h"
#include "plan/option_table.h"
#include "shared_flags.h"
#include "support/text.h"

namespace spintomo::cli {
namespace {

using detail::Topic;

// Declares the commands.
class Grammar : SharedFlags {
 public:
  Grammar(CLI::App& app, Arguments& arguments) : SharedFlags(arguments), app_(app) {}

  void declare() {
    reconstruct();
    process();
    read();
    map();
    simulate();
    axes();
    operators();
    transition();
    runs();
    web();
    dashboard();
    info();
    command(app_, "health", "Exit with 0 if a server is serving; 127.0.0.1:50051 by default", run_health,
            "  spintomo health --server lab-pc:50051");
    // The help lists these last, as most users need none of them.
    for (CLI::App* each : commands_) connection_flags(*each);
  }

 private:
  CLI::App& command(CLI::App& parent, const char* name, const char* summary, void (*run)(const Arguments&),
                    const std::string& examples) {
    CLI::App& added = *parent.add_subcommand(name, summary);
    added.footer("Examples:\n" + examples)->callback([&arguments = a_, run] { arguments.command = run; });
    added.add_option("-o,--output", a_.output, "write to FILE, whose ending picks the format")->type_name("FILE");
    commands_.push_back(&added);
    return added;
  }

  void reconstruct() {
    CLI::App& app =
        command(app_, "reconstruct", "Find the density operator behind a measurement file", run_reconstruct,
                "  spintomo reconstruct counts.csv\n"
                "  spintomo reconstruct counts.csv --method mle --target cat --readout detector.csv\n"
                "  spintomo reconstruct decay.csv --where herald=1 --by wait_us --repeats run -o curve.csv\n"
                "  spintomo reconstruct counts.csv --degrees --server lab-pc:50051 -o rho.npy");
    app.add_option("FILE", a_.files, "a table such as theta,phi,m,count, or several; - is standard input")->required();
    spin(app);
    estimate_flags(app);
    measurement_flags(app);
  }

  void process() {
    CLI::App& app = command(app_, "process", "Find what a gate or a wait does to every state", run_process,
                            "  spintomo process gate.csv --target x90\n"
                            "  spintomo process gate.csv --target gate.npy --preparations states.npz --method mle\n"
                            "  spintomo process decay.csv --by wait_us --report decay.html");
    app.add_option("FILE", a_.files,
                   "a table such as prep_theta,prep_phi,theta,phi,m,count, or several; - is standard input")
        ->required();
    spin(app);
    estimate_flags(app);
    for (const char* of_states : {"--particles", "--observable", "--max-rank", "--contrast", "--kurtosis",
                                  "--all-quantities", "--multipoles", "--elements", "--witnesses"})
      app.remove_option(app.get_option(of_states));
    app.get_option("--target")
        ->type_name("GATE")
        ->description("pulses such as 'x90 y45', or a file with a unitary; I by default");
    app.get_option("--targets")->description("a stack of gates, one for each point of --by");
    app.get_option("--method")->description("linear by default; projected and mle give a physical channel");
    app.get_option("--calibrate")->description("fit either or both errors of the measuring pulses with the channel");
    app.get_option("--verbose")->description("print every test, and how pulse errors would move the fidelity");
    lone_flag(app, "preparations");
    measurement_flags(app);
  }

  void read() {
    CLI::App& app =
        command(app_, "read", "Show how a measurement file is understood, as a plain table", run_read,
                "  spintomo read scan.h5\n  spintomo read scan.xlsx --columns theta=tilt,phi=2 -o counts.csv");
    app.add_option("FILE", a_.files, "the measurements, in one file or several; - is standard input")->required();
    spin(app);
    particles(app);
    measurement_flags(app);
    lone_flags(app, {"where", "repeats", "ignore", "by", "readout", "response", "settings", "process", "preparations"});
    labels(app);
    app.add_flag("--json", a_.json, "print what was understood and the first rows as JSON, in place of the table");
    // For the Python package, which reads files through this command.
    app.add_flag("--wire", a_.wire)->group("");
    app.add_option("--run-kind", a_.run_kind)->group("");
    app.add_option("--outcome", a_.outcome_names)->allow_extra_args(false)->group("");
    app.add_option("--setting", a_.setting_names)->allow_extra_args(false)->group("");
    app.add_option("--preparation", a_.preparation_names)->allow_extra_args(false)->group("");
    app.add_option("--likely-two-j", a_.likely_two_j)->group("");
    lone_flag(app, "method")->group("");
    lone_flag(app, "detection_noise")->group("");
  }

  void web() {
    CLI::App& app = command(app_, "web", "Serve a page that takes a file, and the commands over plain HTTP", run_web,
                            "  spintomo web\n"
                            "  spintomo web --listen 0.0.0.0:8050 --token-file token.txt --server 127.0.0.1:50051");
    web::WebOptions& options = a_.web;
    const auto serving = [&app](const char* flag, std::string& value, const char* type, const char* meaning) {
      text_flag(app, flag, value, type, "Serving", meaning);
    };
    serving("--listen", options.listen, "HOST:PORT",
            "127.0.0.1:8050 if that is free; port 0 picks any. Beyond loopback, callers need --token-file's token");
    serving("--read-token-file", options.read_token_file, "FILE", "a second token, which can change no run");
    serving("--tls-cert", options.tls_cert, "FILE", "a PEM certificate, which turns HTTPS on");
    serving("--tls-key", options.tls_key, "FILE", "its PEM key");
    const auto limit = [&app](const char* flag, std::int64_t& value, std::int64_t most, const char* meaning) {
      CLI::Option* added = app.add_option(flag, value, detail::text(meaning, " (", value, ')'));
      added->type_name("N")->check(CLI::Range(std::int64_t{1}, most).description(""))->group("Limits");
    };
    constexpr std::int64_t kMostBytes = 1LL << 40;
    constexpr std::int64_t kMostCount = 100'000;
    web::HttpLimits& limits = options.limits;
    limit("--max-upload-bytes", limits.max_upload_bytes, kMostBytes, "the body of one request");
    limit("--max-upload-seconds", limits.max_upload_seconds, kMostCount, "the time to send a body or fetch an answer");
    limit("--max-uploads", limits.max_uploads, kMostCount, "requests with a body, arriving or being worked on");
    limit("--max-held-bytes", limits.max_held_bytes, kMostBytes, "all those bodies; and again, one answer");
    limit("--max-connections", limits.max_connections, kMostCount, "open connections");
    store(app);
  }

  void dashboard() {
    CLI::App& app = command(app_, "dashboard", "Serve a live page of the stored runs, on this machine only",
                            run_dashboard, "  spintomo dashboard --server lab-pc:50051 --target cat");
    app.add_option("--port", a_.port, "8050 if that is free; 0 picks any")
        ->type_name("PORT")
        ->check(CLI::Range(0, 65535));
    store(app);
    analysis_flags(app);
  }

  void map() {
    CLI::App& app = command(app_, "map", "Evaluate the tomogram, Q or W of a state", run_map,
                            "  spintomo map wigner --spin 7/2 --state cat --axes grid:33x64\n"
                            "  spintomo map husimi --state rho.json -o q.png\n"
                            "  spintomo map tomogram --state rho.json --axes axes.csv -o expected.csv");
    choice(app, "MAP", a_.kind, "which map", {"tomogram", "husimi", "wigner"})->required();
    state_and_axes(app)->required();
  }

  void simulate() {
    CLI::App& app =
        command(app_, "simulate", "Draw simulated counts from a state or a gate", run_simulate,
                "  spintomo simulate --spin 7/2 --state cat --axes fibonacci:45 --shots 1000 --seed 1 -o counts.csv\n"
                "  spintomo simulate --spin 1 --gate x90 --dephase 0.05 --axes fibonacci:9 --shots 500 -o gate.csv");
    state_and_axes(app);
    particles(app);
    flags_of(app, detail::simulate_option_table(), {Topic::kApparatus, Topic::kSimulation});
    app.add_option("--shots", a_.shots, "shots on each axis, in place of the axes' own column")->type_name("N");
    app.add_option("--seed", a_.seed, "repeats a simulation; without it, a fresh seed is drawn and noted")
        ->type_name("S");
  }

  void axes() {
    CLI::App& app =
        command(app_, "axes", "List or design measurement axes, and forecast their error", run_axes,
                "  spintomo axes optimal:24 --spin 7/2 --shots 500 -o axes.csv\n"
                "  spintomo axes optimal:10 --spin 7/2 --after counts.csv\n"
                "  spintomo axes two-level --spin 1 --for cat --quantity fidelity -o pulses.csv\n"
                "  spintomo axes preparations --spin 3/2 -o preparations.csv\n"
                "  spintomo axes optimal:45 --spin 7/2 --for cat --quantity fidelity --error 0.002 -o plan.csv");
    app.add_option("--after", a_.after,
                   "what is already measured: optimal:N completes it, and the forecast includes it")
        ->type_name("FILE");
    app.add_option(
        "AXES", a_.axes,
        detail::text(kAxes, "; by default those of --settings. preparations[:N] lists coherent states for a channel"));
    spin(app);
    text_flag(app, "--for", a_.state, "STATE", "Plan",
              "the state to expect, or an earlier result: optimal:N then plans the shots too");
    plan_flags(app);
    flags_of(app, detail::plan_option_table(), {Topic::kListedPlan});
    lone_flag(app, "method")->description("moments, to plan the squeezing of over 100 particles");
    lone_flags(app, {"where", "ignore"});
    measurement_flags(app);
  }

  void operators() {
    CLI::App& app = command(app_, "operator", "Print one of the paper's operators", run_operator,
                            "  spintomo operator chebyshev --spin 5/2 --rank 3 --axis 0.7,2.1\n"
                            "  spintomo operator rotation --spin 1 --axis pi/2,0 --angle pi -o flip.npy");
    choice(app, "KIND", a_.kind, "which operator; legendre is Schwinger's, and zemach is Zemach's",
           {"chebyshev", "polarization", "dequantizer", "quantizer", "stratonovich-weyl", "rotation", "legendre",
            "zemach"})
        ->required();
    spin(app)->required();
    app.add_option("--axis", a_.axis, "the axis n; z by default")->type_name("THETA,PHI");
    app.add_option("--rank", a_.rank, "the rank, from 0 to 2j")->type_name("L");
    app.add_option("--order", a_.order, "the order of a polarization operator; 0 by default")->type_name("MU");
    app.add_option("--m", a_.m, "the outcome; j by default, which makes the dequantizer a coherent state")
        ->type_name("M");
    app.add_option("--angle", a_.angle, "the angle of the rotation exp(-i PSI n.J)")->type_name("PSI");
    app.add_flag("--degrees", a_.degrees, "the angles are in degrees");
    json(app);
  }

  void transition() {
    CLI::App& app =
        command(app_, "transition", "Print the transition probabilities of a tilt, a drive or a sweep", run_transition,
                "  spintomo transition --spin 7/2 --beta pi/2\n"
                "  spintomo transition --spin 1 --strength 6.28 --detuning 0.5 --times 0:2:101 -o rabi.csv\n"
                "  spintomo transition --spin 2 --strength 1 --sweep-rate 3");
    spin(app)->required();
    app.add_option("--beta", a_.beta, "the angle by which the spin is tilted")->type_name("B");
    app.add_flag("--degrees", a_.degrees, "--beta is in degrees");
    app.add_option("--strength", a_.strength, "the angular Rabi frequency: H = W Jx + D Jz")->type_name("W");
    app.add_option("--detuning", a_.detuning, "the angular detuning of a drive; 0 by default")->type_name("D");
    app.add_option("--time", a_.time, "the duration of the drive")->type_name("T");
    app.add_option("--times", a_.times, "several durations, as T,T,... or START:STOP:COUNT")->type_name("LIST");
    app.add_option("--sweep-rate", a_.sweep_rate, "a Landau-Zener sweep, with the detuning R t")->type_name("R");
    json(app);
  }

  void runs() {
    CLI::App& group = *app_.add_subcommand("run", "Keep a measurement on disk as it is made")->require_subcommand(1);
    group.footer(
        "Examples:\n  spintomo run create cat-1 --spin 7/2\n  spintomo run append cat-1 counts.csv\n  spintomo run "
        "estimate cat-1 --target cat");
    a_.connection.retry_seconds = 30;
    a_.connection.first_contact_seconds = 2;
    const auto verb = [&](const char* name, const char* summary, void (*run)(const Arguments&),
                          const char* example) -> CLI::App& {
      CLI::App& app = command(group, name, summary, run, std::string("  spintomo run ").append(name).append(example));
      if (run != run_list) app.add_option("NAME", a_.name, "the run")->required();
      store(app);
      app.add_option("--retry", a_.connection.retry_seconds, "how long to wait for a server that is away (30)")
          ->each([&arguments = a_](const std::string& /*given*/) {
            arguments.connection.first_contact_seconds = INFINITY;
          })
          ->envname("SPINTOMO_RETRY")
          ->type_name("SECONDS")
          ->group("Connection");
      return app;
    };
    CLI::App& create = verb("create", "Create an empty run", run_create, " cat-1 --spin 7/2");
    spin(create);
    particles(create);
    create.add_flag("--exist-ok", a_.exist_ok, "go on with the run if it already holds data");
    json(create);

    CLI::App& append =
        verb("append", "Store a measurement file as one batch", run_append, " cat-1 counts.csv --batch 17");
    append.add_option("FILE", a_.files, "the measurements, in one file or several; - is standard input")->required();
    append.add_option("--batch", a_.batch, "an id that counts once, however often it is sent")->type_name("ID");
    spin(append);
    particles(append);
    json(append);
    measurement_flags(append);
    append.add_option("--label", a_.label, "give every row this label; it may be repeated")
        ->type_name("NAME=VALUE")
        ->allow_extra_args(false)
        ->group(kSelecting);
    labels(append);
    lone_flags(append, {"where", "ignore", "readout", "response", "settings", "process", "preparations"});

    CLI::App& retract = verb("retract", "Leave a batch out of estimates and exports; it stays on disk", run_retract,
                             " cat-1 --batch 17");
    retract.add_option("--batch", a_.batch, "the batch's id")->type_name("ID")->required();
    retract.add_flag("--undo", a_.undo, "bring it back");
    json(retract);

    CLI::App& estimate =
        verb("estimate", "Reconstruct from what a run holds", run_estimate, " cat-1 --method mle --target cat");
    estimate_flags(estimate);
    lone_flag(estimate, "preparations");
    CLI::App& watch =
        verb("watch", "Print a fresh estimate as data arrive", run_watch, " cat-1 --target cat --until fidelity:0.005");
    estimate_flags(watch);
    lone_flag(watch, "preparations");
    watch.add_option("--until", a_.until, "end once this quantity's standard error is this small")
        ->type_name("QUANTITY:ERROR");
    watch.add_option("--interval", a_.interval, "the least time between estimates (1)")->type_name("SECONDS");

    CLI::App& plan = verb("plan", "Choose the next axes and shots from what a run holds", run_plan,
                          " cat-1 --target cat --quantity fidelity --error 0.002 -o next.csv");
    plan_flags(plan);
    flags_of(plan, detail::reconstruct_option_table(), {Topic::kSelection});
    text_flag(plan, "--axes", a_.axes, "N", "Plan", "the most axes of a round; by default three times the fewest");
    json(plan);

    lone_flags(verb("export", "Print a run's measurements with their labels, and with batch if a flag names it",
                    run_export, " cat-1 -o cat-1.csv"),
               {"where", "repeats", "ignore", "by"});
    json(verb("list", "List the runs", run_list, ""));
    json(verb("show", "Say what a run holds", run_show, " cat-1"));
    json(verb("delete", "Delete a run and its data", run_delete, " cat-1"));
  }

  void info() {
    command(app_, "info", "Show the server's version and limits", run_info, "  spintomo info --server lab-pc:50051");
  }

  CLI::App& app_;
  std::vector<CLI::App*> commands_;
};

std::string for_the_record(int argc, const char* const* argv) {
  std::string typed = "spintomo";
  for (int k = 1; k < argc; ++k) {
    const std::string word = argv[k];
    // A store's address may hold a password.
    if (word.starts_with("--store")) {
      k += word == "--store" ? 1 : 0;
      continue;
    }
    typed += ' ' + shell_word(word);
  }
  return typed;
}

}  // namespace

std::string shell_word(const std::string& word) {
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter > '~' ||
           std::string_view("+,-./:=@_%").find(letter) != std::string::npos;
  };
  if (!word.empty() && std::ranges::all_of(word, is_plain)) return word;
  std::string quoted = "'";
  for (const char letter : word) quoted += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
  return quoted + '\'';
}

void declare_commands(CLI::App& app, Arguments& arguments) { Grammar(app, arguments).declare(); }

std::optional<int> parse_arguments(int argc, const char* const* argv, Arguments& arguments) {
  CLI::App app("Spin tomography: from outcomes along many axes to the density operator.", "spintomo");
  app.set_version_flag("--version", "spintomo " SPINTOMO_VERSION);
  app.require_subcommand(0, 1);
  app.footer(
      "Examples:\n"
      "  spintomo simulate --spin 7/2 --state cat --axes fibonacci:45 --shots 1000 -o counts.csv\n"
      "  spintomo reconstruct counts.csv\n"
      "  spintomo reconstruct --help");
  declare_commands(app, arguments);
  arguments.typed = for_the_record(argc, argv);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  if (arguments.command) return std::nullopt;
  std::cerr << app.help();
  return 2;
}

}  // namespace spintomo::cli
