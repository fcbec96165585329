function taken = takeWarnings()
    % TAKEWARNINGS  The warnings since the last call of this function, with their kinds.
    %   W = frameop.takeWarnings() gives a struct array with the fields kind and message, oldest first. A kind is a
    %   word such as 'inaccurate', 'featureLost' or 'openSeam'. Warnings that were turned off are among them. Only the
    %   last 1000 are kept.
    %
    %   Warnings are raised as frameop:warning. To treat one kind differently, set a state for its own identifier, as
    %   in warning('off', 'frameop:warning:openSeam').
    %
    %   See also warning.
    taken = frameop.internal.warningLog();
end
