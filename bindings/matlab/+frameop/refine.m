function [W, G] = refine(V, F, edgeLength, varargin)
    % REFINE  Cut triangles or tetrahedra until no edge is longer than a given length.
    %   [W, G] = frameop.refine(V, F, EDGELENGTH) keeps the shape and the topology, and W begins with V.
    %   EDGELENGTH is one length, or one for each vertex. 'Smooth', true puts new vertices on the smooth shape.
    %   The options are those of frameop.Refinement, which also carries values and fields over to the new vertices.
    %
    %   See also frameop.Refinement, frameop.pattern.
    refinement = frameop.Refinement(V, F, edgeLength, varargin{:});
    W = refinement.Vertices;
    G = refinement.Elements;
end
