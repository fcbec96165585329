function varargout = invoke(command, settings, varargin)
    % Runs a command of the gateway. Warnings and errors are raised here, when all native code has returned.
    %
    % SETTINGS has the Threads, MemoryLimit and Progress of frameop.internal.resources, or is [] for the defaults.
    if isempty(settings)
        settings = frameop.internal.resources();
    end
    progress = settings.Progress;
    if ~isempty(progress) && ~isa(progress, 'function_handle')
        error('frameop:invalidArgument', 'Progress must be a function handle, such as @(phase, fraction) disp(phase)');
    end
    report = @(phase, fraction) frameop.internal.relay(progress, phase, fraction);
    try
        outcome = frameop.internal.gateway(command, settings.Threads, settings.MemoryLimit, report, varargin{:});
    catch failure
        if ~isfile(fullfile(fileparts(mfilename('fullpath')), ['gateway.' mexext]))
            error('frameop:notBuilt', 'frameop''s MEX file is missing; run bindings/matlab/build.m first');
        end
        rethrow(failure);
    end

    thrown = frameop.internal.relay();
    for i = 1:numel(outcome.warnings)
        warning('frameop:warning', '%s', native2unicode(outcome.warnings{i}, 'UTF-8'));
    end
    if ~isempty(thrown)
        rethrow(thrown);
    elseif ~isempty(outcome.identifier)
        error(outcome.identifier, '%s', native2unicode(outcome.message, 'UTF-8'));
    end
    varargout = outcome.results;
end
