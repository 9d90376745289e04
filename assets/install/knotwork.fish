# Print an optspec for argparse to handle cmd's options that are independent of any subcommand.
function __fish_knotwork_global_optspecs
    string join \n v/verbose strict h/help V/version
end

function __fish_knotwork_needs_command
    # Figure out if the current invocation already has a command.
    set -l cmd (commandline -opc)
    set -e cmd[1]
    argparse -s (__fish_knotwork_global_optspecs) -- $cmd 2>/dev/null
    or return
    if set -q argv[1]
        # Also print the command, so this can be used to figure out what it is.
        echo $argv[1]
        return 1
    end
    return 0
end

function __fish_knotwork_using_subcommand
    set -l cmd (__fish_knotwork_needs_command)
    test -z "$cmd"
    and return 1
    contains -- $cmd[1] $argv
end

complete -c knotwork -n "__fish_knotwork_needs_command" -s v -l verbose -d 'Log solver choices and Newton iterations to standard error; -vv logs more'
complete -c knotwork -n "__fish_knotwork_needs_command" -l strict -d 'Exit with 1 if a diagnostic puts the results in doubt; they are still printed and written'
complete -c knotwork -n "__fish_knotwork_needs_command" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c knotwork -n "__fish_knotwork_needs_command" -s V -l version -d 'Print version'
complete -c knotwork -n "__fish_knotwork_needs_command" -a "solve" -d 'Solve a model and print its results'
complete -c knotwork -n "__fish_knotwork_needs_command" -a "info" -d 'Describe a model or a geometry file'
complete -c knotwork -n "__fish_knotwork_needs_command" -a "convert" -d 'Write the geometry of a file in another format, at rest or deformed'
complete -c knotwork -n "__fish_knotwork_needs_command" -a "render" -d 'Draw the viewport\'s picture to a PNG file, without a window'
complete -c knotwork -n "__fish_knotwork_needs_command" -a "converge" -d 'Solve on a sequence of meshes and print the convergence rates'
complete -c knotwork -n "__fish_knotwork_needs_command" -a "sweep" -d 'Solve for every combination of some parameters\' values, and print a CSV row for each'
complete -c knotwork -n "__fish_knotwork_needs_command" -a "spectrum" -d 'Print every natural frequency of a small model, beside the exact one'
complete -c knotwork -n "__fish_knotwork_needs_command" -a "material" -d 'Turn the exports of tensile tests into a material'
complete -c knotwork -n "__fish_knotwork_needs_command" -a "example" -d 'List the built-in models, or print one'
complete -c knotwork -n "__fish_knotwork_needs_command" -a "verify" -d 'Solve the built-in benchmarks and compare them with their references'
complete -c knotwork -n "__fish_knotwork_needs_command" -a "schema" -d 'Print the JSON Schema of model files, for an editor'
complete -c knotwork -n "__fish_knotwork_needs_command" -a "completions" -d 'Print a script that completes commands and flags in a shell'
complete -c knotwork -n "__fish_knotwork_needs_command" -a "manual" -d 'Print the man page, in roff'
complete -c knotwork -n "__fish_knotwork_needs_command" -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c knotwork -n "__fish_knotwork_using_subcommand solve" -l set -d 'Give a parameter another value or formula; may be repeated' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand solve" -l degree -d 'Raise every patch to this degree, in place of the model\'s recipe' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand solve" -l split -d 'Split each span of the design in this many, in place of the model\'s recipe' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand solve" -l threads -d 'The number of threads [default: one for each core]' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand solve" -l csv -d 'Also write every field at the corners and middles of the elements' -r -F
complete -c knotwork -n "__fish_knotwork_using_subcommand solve" -l vtu -d 'Also write the results for ParaView; steps and modes get a .pvd series beside it' -r -F
complete -c knotwork -n "__fish_knotwork_using_subcommand solve" -l vtu-plain -d 'Cut each element into N plain cells each way, in place of one exact Bézier cell' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand solve" -l report -d 'Also write a report: one HTML page with pictures, tables, plots and the model' -r -F
complete -c knotwork -n "__fish_knotwork_using_subcommand solve" -l matrices -d 'Also write K, F and M before the supports, in Matrix Market format, and their numbering' -r -F
complete -c knotwork -n "__fish_knotwork_using_subcommand solve" -l checkpoint -d 'Keep the state of an explicit run in this file, and resume from it if it is there' -r -F
complete -c knotwork -n "__fish_knotwork_using_subcommand solve" -l json -d 'Print one JSON object in place of the summary'
complete -c knotwork -n "__fish_knotwork_using_subcommand solve" -l check -d 'Solve on finer meshes too, and say of each peak stress whether it has converged'
complete -c knotwork -n "__fish_knotwork_using_subcommand solve" -l scalar -d 'Run the explicit loop on one element at a time, to compare with SIMD'
complete -c knotwork -n "__fish_knotwork_using_subcommand solve" -s v -l verbose -d 'Log solver choices and Newton iterations to standard error; -vv logs more'
complete -c knotwork -n "__fish_knotwork_using_subcommand solve" -l strict -d 'Exit with 1 if a diagnostic puts the results in doubt; they are still printed and written'
complete -c knotwork -n "__fish_knotwork_using_subcommand solve" -s h -l help -d 'Print help'
complete -c knotwork -n "__fish_knotwork_using_subcommand info" -l json -d 'Print one JSON object'
complete -c knotwork -n "__fish_knotwork_using_subcommand info" -l places -d 'Also list every side and curve that a support or load can be on, and where it is'
complete -c knotwork -n "__fish_knotwork_using_subcommand info" -s v -l verbose -d 'Log solver choices and Newton iterations to standard error; -vv logs more'
complete -c knotwork -n "__fish_knotwork_using_subcommand info" -l strict -d 'Exit with 1 if a diagnostic puts the results in doubt; they are still printed and written'
complete -c knotwork -n "__fish_knotwork_using_subcommand info" -s h -l help -d 'Print help'
complete -c knotwork -n "__fish_knotwork_using_subcommand convert" -l set -d 'Give a parameter another value or formula; may be repeated' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand convert" -l degree -d 'Raise every patch to this degree, in place of the model\'s recipe' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand convert" -l split -d 'Split each span of the design in this many, in place of the model\'s recipe' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand convert" -l threads -d 'The number of threads [default: one for each core]' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand convert" -l scale -d 'Multiply the displacements by this' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand convert" -l deformed -d 'Solve the model and write its deformed body: the last step, or the first mode'
complete -c knotwork -n "__fish_knotwork_using_subcommand convert" -s v -l verbose -d 'Log solver choices and Newton iterations to standard error; -vv logs more'
complete -c knotwork -n "__fish_knotwork_using_subcommand convert" -l strict -d 'Exit with 1 if a diagnostic puts the results in doubt; they are still printed and written'
complete -c knotwork -n "__fish_knotwork_using_subcommand convert" -s h -l help -d 'Print help'
complete -c knotwork -n "__fish_knotwork_using_subcommand render" -l set -d 'Give a parameter another value or formula; may be repeated' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand render" -l degree -d 'Raise every patch to this degree, in place of the model\'s recipe' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand render" -l split -d 'Split each span of the design in this many, in place of the model\'s recipe' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand render" -l threads -d 'The number of threads [default: one for each core]' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand render" -s o -l output -d 'The PNG file to write' -r -F
complete -c knotwork -n "__fish_knotwork_using_subcommand render" -l field -d 'What the colours show: a field such as von_mises or uy, or geometry or jacobian' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand render" -l size -d 'In pixels' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand render" -l mode -d 'Which mode of a modal or buckling study' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand render" -l deform -d 'Draw the displacement this many times over, or `auto` [default: auto for bending and modes, else 0]' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand render" -l range -d 'The values that the colours span [default: those of the field]' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand render" -l bands -d 'Colour in about this many bands, with round limits' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand render" -l section -d 'Cut away one side of a plane: z=5 keeps z < 5, and -z=5 keeps z > 5' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand render" -l view -d '[default: top for a flat picture, else isometric]' -r -f -a "top\t''
front\t''
right\t''
isometric\t''"
complete -c knotwork -n "__fish_knotwork_using_subcommand render" -l iso-lines -d 'Draw lines of equal value'
complete -c knotwork -n "__fish_knotwork_using_subcommand render" -l height -d 'Raise the body by the field'
complete -c knotwork -n "__fish_knotwork_using_subcommand render" -l mirror -d 'Add the mirror images of a symmetric model'
complete -c knotwork -n "__fish_knotwork_using_subcommand render" -l net -d 'Draw the control net'
complete -c knotwork -n "__fish_knotwork_using_subcommand render" -l light -d 'Draw on white, for print'
complete -c knotwork -n "__fish_knotwork_using_subcommand render" -s v -l verbose -d 'Log solver choices and Newton iterations to standard error; -vv logs more'
complete -c knotwork -n "__fish_knotwork_using_subcommand render" -l strict -d 'Exit with 1 if a diagnostic puts the results in doubt; they are still printed and written'
complete -c knotwork -n "__fish_knotwork_using_subcommand render" -s h -l help -d 'Print help'
complete -c knotwork -n "__fish_knotwork_using_subcommand converge" -l set -d 'Give a parameter another value or formula; may be repeated' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand converge" -l degree -d 'Raise every patch to this degree, in place of the model\'s recipe' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand converge" -l split -d 'Split each span of the design in this many, in place of the model\'s recipe' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand converge" -l threads -d 'The number of threads [default: one for each core]' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand converge" -l by -d 'Halve the elements (h), raise the degree (p), or raise degree and continuity (k)' -r -f -a "h\t''
p\t''
k\t''"
complete -c knotwork -n "__fish_knotwork_using_subcommand converge" -l steps -d 'The number of meshes' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand converge" -l of -d 'The result to follow, such as errors.l2, probes.NAME.ux, max.von_mises or frequencies.1' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand converge" -l with -d 'The kinds of element to compare, with commas between' -r -f -a "splines\t''
elements\t''
faceted\t''"
complete -c knotwork -n "__fish_knotwork_using_subcommand converge" -l json -d 'Print one JSON object'
complete -c knotwork -n "__fish_knotwork_using_subcommand converge" -s v -l verbose -d 'Log solver choices and Newton iterations to standard error; -vv logs more'
complete -c knotwork -n "__fish_knotwork_using_subcommand converge" -l strict -d 'Exit with 1 if a diagnostic puts the results in doubt; they are still printed and written'
complete -c knotwork -n "__fish_knotwork_using_subcommand converge" -s h -l help -d 'Print help'
complete -c knotwork -n "__fish_knotwork_using_subcommand sweep" -l set -d 'Give a parameter another value or formula; may be repeated' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand sweep" -l degree -d 'Raise every patch to this degree, in place of the model\'s recipe' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand sweep" -l split -d 'Split each span of the design in this many, in place of the model\'s recipe' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand sweep" -l threads -d 'The number of threads [default: one for each core]' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand sweep" -l vary -d 'N values from A to B, or a list NAME=A,B,C; repeat it for every combination' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand sweep" -l of -d 'Keep only this result, such as max.von_mises or probes.tip.uy; may be repeated' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand sweep" -s o -l output -l csv -d 'Write to this file as the cases end; the same command goes on where it stopped' -r -F
complete -c knotwork -n "__fish_knotwork_using_subcommand sweep" -l shard -d 'Solve only every N-th case, from case I on; I counts from 1' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand sweep" -l check -d 'Solve each case on finer meshes too, and give each peak stress a verdict'
complete -c knotwork -n "__fish_knotwork_using_subcommand sweep" -l restart -d 'Replace what the file holds'
complete -c knotwork -n "__fish_knotwork_using_subcommand sweep" -s v -l verbose -d 'Log solver choices and Newton iterations to standard error; -vv logs more'
complete -c knotwork -n "__fish_knotwork_using_subcommand sweep" -l strict -d 'Exit with 1 if a diagnostic puts the results in doubt; they are still printed and written'
complete -c knotwork -n "__fish_knotwork_using_subcommand sweep" -s h -l help -d 'Print help'
complete -c knotwork -n "__fish_knotwork_using_subcommand spectrum" -l set -d 'Give a parameter another value or formula; may be repeated' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand spectrum" -l degree -d 'Raise every patch to this degree, in place of the model\'s recipe' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand spectrum" -l split -d 'Split each span of the design in this many, in place of the model\'s recipe' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand spectrum" -l threads -d 'The number of threads [default: one for each core]' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand spectrum" -l with -d 'The kind of element' -r -f -a "splines\t''
elements\t''
faceted\t''"
complete -c knotwork -n "__fish_knotwork_using_subcommand spectrum" -l json -d 'Print one JSON object'
complete -c knotwork -n "__fish_knotwork_using_subcommand spectrum" -s v -l verbose -d 'Log solver choices and Newton iterations to standard error; -vv logs more'
complete -c knotwork -n "__fish_knotwork_using_subcommand spectrum" -l strict -d 'Exit with 1 if a diagnostic puts the results in doubt; they are still printed and written'
complete -c knotwork -n "__fish_knotwork_using_subcommand spectrum" -s h -l help -d 'Print help'
complete -c knotwork -n "__fish_knotwork_using_subcommand material" -l area -d 'The specimen\'s cross-section, in mm² unless a unit follows [default: from the file]' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand material" -l gauge -d 'The length that the extension is of, in mm unless a unit follows [default: from the file]' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand material" -l load -d 'The column of force or stress, by number or heading' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand material" -l strain -d 'The column of extension or strain, by number or heading' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand material" -l load-unit -d 'Such as N, kN, lbf, MPa or ksi' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand material" -l strain-unit -d 'Such as mm, in, % or mm/mm' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand material" -l curve -d 'What the stress and strain are [default: engineering, unless the headings say otherwise]' -r -f -a "engineering\t''
true\t''
plastic\t''"
complete -c knotwork -n "__fish_knotwork_using_subcommand material" -l decimal -d 'The decimal mark, where the numbers do not show it' -r -f -a "point\t''
comma\t''"
complete -c knotwork -n "__fish_knotwork_using_subcommand material" -l table -d 'Which table or sheet, counted from 1, of a file that has several' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand material" -l angle -d 'From the rolling direction to the specimen, in degrees [default: from the file, or 0]' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand material" -l r-values -d 'Lankford\'s coefficients at 0, 45 and 90 degrees' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand material" -l young -d 'The known modulus, to use for the measured one; in MPa unless a unit follows' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand material" -l law -d 'The law that extends the curve past the neck [default: by the fit]' -r -f -a "swift\t''
voce\t''"
complete -c knotwork -n "__fish_knotwork_using_subcommand material" -l name -d 'The material\'s name [default: that of the first file]' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand material" -l units -d 'The units of the model that the table is for' -r -f -a "mm\t''
m\t''
in\t''
none\t''"
complete -c knotwork -n "__fish_knotwork_using_subcommand material" -l json -d 'Print one JSON object, in N and MPa'
complete -c knotwork -n "__fish_knotwork_using_subcommand material" -s v -l verbose -d 'Log solver choices and Newton iterations to standard error; -vv logs more'
complete -c knotwork -n "__fish_knotwork_using_subcommand material" -l strict -d 'Exit with 1 if a diagnostic puts the results in doubt; they are still printed and written'
complete -c knotwork -n "__fish_knotwork_using_subcommand material" -s h -l help -d 'Print help'
complete -c knotwork -n "__fish_knotwork_using_subcommand example" -s v -l verbose -d 'Log solver choices and Newton iterations to standard error; -vv logs more'
complete -c knotwork -n "__fish_knotwork_using_subcommand example" -l strict -d 'Exit with 1 if a diagnostic puts the results in doubt; they are still printed and written'
complete -c knotwork -n "__fish_knotwork_using_subcommand example" -s h -l help -d 'Print help'
complete -c knotwork -n "__fish_knotwork_using_subcommand verify" -l case -d 'Solve only the case that --list gives this name' -r
complete -c knotwork -n "__fish_knotwork_using_subcommand verify" -l all -d 'Solve the long runs too'
complete -c knotwork -n "__fish_knotwork_using_subcommand verify" -l list -d 'Print the name of each case, long or not, and solve nothing'
complete -c knotwork -n "__fish_knotwork_using_subcommand verify" -l markdown -d 'Print the references and the pinned results as Markdown tables, and solve nothing'
complete -c knotwork -n "__fish_knotwork_using_subcommand verify" -l json -d 'Print one JSON object'
complete -c knotwork -n "__fish_knotwork_using_subcommand verify" -s v -l verbose -d 'Log solver choices and Newton iterations to standard error; -vv logs more'
complete -c knotwork -n "__fish_knotwork_using_subcommand verify" -l strict -d 'Exit with 1 if a diagnostic puts the results in doubt; they are still printed and written'
complete -c knotwork -n "__fish_knotwork_using_subcommand verify" -s h -l help -d 'Print help'
complete -c knotwork -n "__fish_knotwork_using_subcommand schema" -s v -l verbose -d 'Log solver choices and Newton iterations to standard error; -vv logs more'
complete -c knotwork -n "__fish_knotwork_using_subcommand schema" -l strict -d 'Exit with 1 if a diagnostic puts the results in doubt; they are still printed and written'
complete -c knotwork -n "__fish_knotwork_using_subcommand schema" -s h -l help -d 'Print help'
complete -c knotwork -n "__fish_knotwork_using_subcommand completions" -s v -l verbose -d 'Log solver choices and Newton iterations to standard error; -vv logs more'
complete -c knotwork -n "__fish_knotwork_using_subcommand completions" -l strict -d 'Exit with 1 if a diagnostic puts the results in doubt; they are still printed and written'
complete -c knotwork -n "__fish_knotwork_using_subcommand completions" -s h -l help -d 'Print help'
complete -c knotwork -n "__fish_knotwork_using_subcommand manual" -s v -l verbose -d 'Log solver choices and Newton iterations to standard error; -vv logs more'
complete -c knotwork -n "__fish_knotwork_using_subcommand manual" -l strict -d 'Exit with 1 if a diagnostic puts the results in doubt; they are still printed and written'
complete -c knotwork -n "__fish_knotwork_using_subcommand manual" -s h -l help -d 'Print help'
complete -c knotwork -n "__fish_knotwork_using_subcommand help; and not __fish_seen_subcommand_from solve info convert render converge sweep spectrum material example verify schema completions manual help" -f -a "solve" -d 'Solve a model and print its results'
complete -c knotwork -n "__fish_knotwork_using_subcommand help; and not __fish_seen_subcommand_from solve info convert render converge sweep spectrum material example verify schema completions manual help" -f -a "info" -d 'Describe a model or a geometry file'
complete -c knotwork -n "__fish_knotwork_using_subcommand help; and not __fish_seen_subcommand_from solve info convert render converge sweep spectrum material example verify schema completions manual help" -f -a "convert" -d 'Write the geometry of a file in another format, at rest or deformed'
complete -c knotwork -n "__fish_knotwork_using_subcommand help; and not __fish_seen_subcommand_from solve info convert render converge sweep spectrum material example verify schema completions manual help" -f -a "render" -d 'Draw the viewport\'s picture to a PNG file, without a window'
complete -c knotwork -n "__fish_knotwork_using_subcommand help; and not __fish_seen_subcommand_from solve info convert render converge sweep spectrum material example verify schema completions manual help" -f -a "converge" -d 'Solve on a sequence of meshes and print the convergence rates'
complete -c knotwork -n "__fish_knotwork_using_subcommand help; and not __fish_seen_subcommand_from solve info convert render converge sweep spectrum material example verify schema completions manual help" -f -a "sweep" -d 'Solve for every combination of some parameters\' values, and print a CSV row for each'
complete -c knotwork -n "__fish_knotwork_using_subcommand help; and not __fish_seen_subcommand_from solve info convert render converge sweep spectrum material example verify schema completions manual help" -f -a "spectrum" -d 'Print every natural frequency of a small model, beside the exact one'
complete -c knotwork -n "__fish_knotwork_using_subcommand help; and not __fish_seen_subcommand_from solve info convert render converge sweep spectrum material example verify schema completions manual help" -f -a "material" -d 'Turn the exports of tensile tests into a material'
complete -c knotwork -n "__fish_knotwork_using_subcommand help; and not __fish_seen_subcommand_from solve info convert render converge sweep spectrum material example verify schema completions manual help" -f -a "example" -d 'List the built-in models, or print one'
complete -c knotwork -n "__fish_knotwork_using_subcommand help; and not __fish_seen_subcommand_from solve info convert render converge sweep spectrum material example verify schema completions manual help" -f -a "verify" -d 'Solve the built-in benchmarks and compare them with their references'
complete -c knotwork -n "__fish_knotwork_using_subcommand help; and not __fish_seen_subcommand_from solve info convert render converge sweep spectrum material example verify schema completions manual help" -f -a "schema" -d 'Print the JSON Schema of model files, for an editor'
complete -c knotwork -n "__fish_knotwork_using_subcommand help; and not __fish_seen_subcommand_from solve info convert render converge sweep spectrum material example verify schema completions manual help" -f -a "completions" -d 'Print a script that completes commands and flags in a shell'
complete -c knotwork -n "__fish_knotwork_using_subcommand help; and not __fish_seen_subcommand_from solve info convert render converge sweep spectrum material example verify schema completions manual help" -f -a "manual" -d 'Print the man page, in roff'
complete -c knotwork -n "__fish_knotwork_using_subcommand help; and not __fish_seen_subcommand_from solve info convert render converge sweep spectrum material example verify schema completions manual help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
